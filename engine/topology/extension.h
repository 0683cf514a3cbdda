#pragma once

#include "engine/fields/media.h"
#include "engine/network/line.h"

namespace epidis {

/// Turns the tip of a line under the growing surface to the direction of lowest energy per thickness grown: its own,
/// the surface normal, or <11-20> or <10-10> in wurtzite. The tip is one core radius deep, whatever the time step.
/// Call this only for a line whose end cannot climb. The balance of forces sets the direction of one that can, and
/// likewise that of an end that glides in a slip plane faster than the surface buries it.
void turn_tips(Line& line, const Stack& stack, const Media& media, const Physics& physics, double growth_rate);

}  // namespace epidis
