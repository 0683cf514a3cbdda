#pragma once

#include <span>
#include <vector>

#include "engine/fields/image_field.h"
#include "engine/fields/media.h"
#include "engine/network/line.h"

namespace epidis {

/// The image stress for each node to carry, by line. Near an exit point that is its smooth part only.
[[nodiscard]] std::vector<std::vector<Stress>> node_stresses(const Network& network, const ImageField& field,
                                                             std::span<const Region> regions, double cell_size,
                                                             double refine);

}  // namespace epidis
