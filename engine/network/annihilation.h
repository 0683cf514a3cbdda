#pragma once

#include "engine/network/line.h"

namespace epidis {

struct Reactions {
  bool annihilated = false;
  bool unlike_lines_met = false;  ///< The cores of lines whose Burgers vectors cannot cancel have touched.
};

/// Where the cores of opposite lines touch, joins them crosswise if that leaves less line. What is left of them near
/// the contact shrinks away or leaves through the surface.
[[nodiscard]] Reactions annihilate(Network& network, const Stack& stack);

}  // namespace epidis
