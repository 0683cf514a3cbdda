#pragma once

#include <string>

#include "engine/shape/history.h"

namespace epidis::shape_tests {

[[nodiscard]] Vector3 vector_area(const Face& face);
/// Of the surface that has `ahead` before it.
[[nodiscard]] double surface_area(const Shape& shape, Filling ahead);
/// The crystal that lies above z = 0, less what is missing below.
[[nodiscard]] double crystal_gain(const Shape& shape);

/// The same crystal, moved sideways and with each step cut in two.
[[nodiscard]] ShapePlan moved_and_cut(ShapePlan plan);

/// The first rule that the history breaks, or nothing. The rules hold for any plan: see docs/shapes.md.
[[nodiscard]] std::string first_fault(const ShapeHistory& history);
/// Between the volumes at the ends of the steps and those of `moved_and_cut`, as a mean height in cell sizes.
[[nodiscard]] double largest_difference(const ShapeHistory& history);

}  // namespace epidis::shape_tests
