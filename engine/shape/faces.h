#pragma once

#include <vector>

#include "engine/shape/partition.h"

namespace epidis::faceted {

/// Joins faces that have the same plane and fillings, where the result is convex.
[[nodiscard]] std::vector<Face> merged(std::vector<Face> faces);

/// The faces between different fillings. Behind is the earlier layer, or else the crystal, or else the mask. Two
/// layers that meet in a periodic wall have none.
[[nodiscard]] std::vector<Face> faces_between(const Partition& partition, const std::vector<Portal>& portals);

[[nodiscard]] Face flipped(Face face);

/// The heights that the faces span.
[[nodiscard]] Range levels_of(const std::vector<Face>& faces);

}  // namespace epidis::faceted
