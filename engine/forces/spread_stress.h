#pragma once

#include "engine/core/geometry.h"
#include "engine/core/quadrature.h"
#include "engine/forces/forces.h"

namespace epidis {

/// A core feels the stress over its own width. Without that, a line at an interface would find no place of rest.
struct SpreadStress {
  Stress mean = Stress::Zero();
  Stress slope = Stress::Zero();
  Vector3 axis = Vector3::UnitZ();  ///< Of the slope.
};

/// Adds the force of that stress at one place on a segment, and the spring of its slope.
inline void add_spread_force(const Line& line, std::size_t segment, const QuadraturePoint& place,
                             const SpreadStress& stress, LineForces& result) {
  const Vector3 chord = line.chord(segment), across = normal_part(stress.axis, chord.normalized());
  result.add(segment, place.at, place.weight * peach_koehler(stress.mean, line.burgers, chord));
  const Matrix3 spring =
      place.weight * peach_koehler(stress.slope, line.burgers, chord).norm() * across * across.transpose();
  result.springs[segment] += (1 - place.at) * spring;
  result.springs[segment + 1] += place.at * spring;
}

}  // namespace epidis
