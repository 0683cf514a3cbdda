#pragma once

#include <vector>

#include "engine/mobility/peierls.h"
#include "engine/network/line.h"

namespace epidis {

struct SlipSystem {
  Vector3 normal;  ///< In cell axes. The plane holds b exactly.
  PeierlsStress peierls;
};

/// The planes on which a line can glide in a slab. A layer with its own orientation has some only if one of its
/// shortest lattice vectors lies along b.
[[nodiscard]] std::vector<SlipSystem> slip_systems(const Line& line, const Slab& slab, const Stack& stack);

}  // namespace epidis
