#pragma once

#include <vector>

#include "engine/sample/problem.h"
#include "engine/sample/stack.h"

namespace epidis {

/// A point this close to a surface, or to the image of another point, is moved onto it.
inline constexpr double placement_tolerance = 1e-3;

/// `point`, moved onto a free surface if it is within the tolerance. Throws `InputError` if it is outside the crystal.
[[nodiscard]] Vector3 place_point(const Stack& stack, const Vector3& point);

/// Decides what the ends of a line through `points` are. The points must come from `place_point`.
/// Throws `InputError` if they do not make a line that the model can hold.
[[nodiscard]] PlacedLine place_line(const Stack& stack, const LatticeVector& burgers, std::vector<Vector3> points,
                                    bool closed);

}  // namespace epidis
