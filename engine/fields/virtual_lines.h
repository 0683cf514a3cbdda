#pragma once

#include <vector>

#include "engine/network/line.h"

namespace epidis {

/// The lines as they lie in the crystal, with what continues straight down from each anchor. In a half space that
/// part ends at `floor`.
[[nodiscard]] std::vector<Polyline> real_lines(const Network& network, const Stack& stack, double floor);

/// The real lines and their mirror images in each free surface, which continue them. The images cancel most of the
/// traction, and give a line near the surface most of its image force. An image that would end in the open goes
/// straight on, away from the crystal. `floor` is as for `real_lines`.
[[nodiscard]] std::vector<Polyline> with_virtual_lines(std::vector<Polyline> lines, const Stack& stack, double floor);

/// Beyond this many cells from it, the end of a line has no effect on a periodic field.
inline constexpr double endless_cells = 3;

/// That many cells under all the lines, and under the height `lowest`.
[[nodiscard]] double floor_under(const Network& network, double cell_size, double lowest);

}  // namespace epidis
