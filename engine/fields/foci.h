#pragma once

#include <span>
#include <vector>

#include "engine/fields/tetra/solver.h"
#include "engine/network/line.h"

namespace epidis {

/// Of the elements where a line leaves a faceted crystal, before `refine` divides it.
[[nodiscard]] double finest_width(double cell_size);

/// Where the mesh of a faceted crystal must be fine: at the surface wherever a line comes near, and at the probes.
[[nodiscard]] std::vector<tetra::Focus> foci_of(const Network& network, std::span<const Vector3> probes,
                                                const Stack& stack);

}  // namespace epidis
