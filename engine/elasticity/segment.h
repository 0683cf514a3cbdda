#pragma once

#include <vector>

#include "engine/core/algebra.h"

namespace epidis {

/// A straight piece of dislocation, with ξ from `start` to `end`.
struct Segment {
  Vector3 start;
  Vector3 end;
  Vector3 burgers;
};

/// A chain of segments, with ξ from the first point to the last.
struct Polyline {
  Vector3 burgers;
  std::vector<Vector3> points;
};

/// Where a field is wanted. The dislocation within `cutoff` of it is left out, which keeps the field finite.
struct FieldPoint {
  Vector3 position;
  double cutoff = 1e-6;
};

/// The gradient of displacement, β_ij = ∂u_i/∂x_j, where it is elastic.
using Distortion = Matrix3;

}  // namespace epidis
