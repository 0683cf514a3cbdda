#pragma once

#include "engine/network/line.h"

namespace epidis {

/// Removes what has left through a free surface, which may cut a line in two, and the loops and half loops that have
/// shrunk to the size of their cores. Returns whether any line was cut or removed.
bool remove_escaped(Network& network, const Stack& stack);

}  // namespace epidis
