#pragma once

#include "engine/network/line.h"

namespace epidis {

/// Stretches or squeezes the top of a line that belongs under a surface at the height `from`, so that it fits `stack`.
/// That keeps its shape at the surface, which a cut or an extension would spoil.
void level(Line& line, double from, const Stack& stack);

}  // namespace epidis
