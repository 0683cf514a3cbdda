#pragma once

#include "engine/fields/media.h"
#include "engine/network/line.h"

namespace epidis {

/// Turns the tip of a line under a growing surface to the direction of lowest energy per thickness grown: its own, the
/// facet's normal, the wafer's, or <11-20> or <10-10> in wurtzite. The tip is one core radius long, whatever the time
/// step. On a level surface the balance of forces takes the rule's place if `ends_climb`, and likewise for an end that
/// glides in a slip plane faster than the surface buries it. `growth_rate` is that of a flat stack.
void turn_tips(Line& line, const Stack& stack, const Media& media, const Physics& physics, double growth_rate,
               bool ends_climb = false);

}  // namespace epidis
