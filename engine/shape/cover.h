#pragma once

#include <vector>

#include "engine/shape/piece.h"

namespace epidis::faceted {

/// Convex pieces of the region that are as large as can be, have only planes of its boundary, and overlap so that each
/// point inside a target is inside the trace of some piece. The targets are faces of the boundary, or lie in
/// the region and have one filling on both sides.
[[nodiscard]] std::vector<Piece> cover(const Region& region, const std::vector<Face>& targets);

}  // namespace epidis::faceted
