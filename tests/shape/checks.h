#pragma once

#include <string>

#include "engine/shape/history.h"

namespace epidis::shape_tests {

[[nodiscard]] Vector3 vector_area(const Face& face);
/// Of the surface that has `ahead` before it.
[[nodiscard]] double surface_area(const Shape& shape, Filling ahead);
/// The crystal that lies above z = 0, less what is missing below.
[[nodiscard]] double crystal_gain(const Shape& shape);

/// The first rule that the history breaks, or nothing. The rules hold for any plan: see docs/shapes.md.
[[nodiscard]] std::string first_fault(const ShapeHistory& history);
/// The same for the rules that compare it with a plan that is moved sideways, and whose steps are cut in two.
[[nodiscard]] std::string first_difference(const ShapeHistory& history);

}  // namespace epidis::shape_tests
