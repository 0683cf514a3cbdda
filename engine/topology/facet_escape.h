#pragma once

#include "engine/network/line.h"

namespace epidis {

/// Appends the parts of a line that lie in a faceted crystal. Their new ends are free, until `settle_ends` has seen
/// them.
void append_parts_in_shape(Line line, const Stack& stack, Network& parts);

}  // namespace epidis
