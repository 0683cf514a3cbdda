#pragma once

#include "engine/core/algebra.h"

namespace epidis {

/// The sine of the angle between the glide planes of two segments in a row. Zero if one has none, being a screw.
[[nodiscard]] inline double fold_between(const Vector3& burgers, const Vector3& before, const Vector3& after) {
  const Vector3 first = burgers.cross(before), second = burgers.cross(after);
  const double rounding = 1e-6 * burgers.norm();
  if (first.norm() <= rounding * before.norm() || second.norm() <= rounding * after.norm()) return 0;
  return first.cross(second).norm() / (first.norm() * second.norm());
}

}  // namespace epidis
