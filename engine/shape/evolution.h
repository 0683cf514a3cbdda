#pragma once

#include <vector>

#include "engine/shape/front.h"

namespace epidis::faceted {

/// A part of a step that one front describes.
struct Epoch {
  double start = 0;  ///< Since that of the step.
  Front front;
};

/// Takes `solid` through a step, and returns at least one epoch. They refer to `drive`. Throws `ShapeError`,
/// also if `work`, to which it adds its own, passes a limit.
[[nodiscard]] std::vector<Epoch> evolve(Solid& solid, const Layout& layout, std::size_t step, const Drive& drive,
                                        double& work);

}  // namespace epidis::faceted
