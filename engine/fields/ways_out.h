#pragma once

/// The virtual lines that continue those of a faceted crystal through the air. The ends must have their `Footing`.

#include <vector>

#include "engine/network/line.h"

namespace epidis {

/// The lines, what continues down from their anchors, and the mirror image of each tip in its facet. This part moves
/// with the lines, and cancels most of the singular traction.
[[nodiscard]] std::vector<Polyline> lines_with_mirrored_tips(const Network& network, const Stack& stack);

/// What leads on from those mirror images, and from the mask, without entering the crystal. Those in a hollow that the
/// crystal has sealed, such as a void or an overgrown mask, end at one point of it.
[[nodiscard]] std::vector<Polyline> ways_out(const Network& network, const Stack& stack);

}  // namespace epidis
