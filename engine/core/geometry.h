#pragma once

#include <algorithm>
#include <cmath>

#include "engine/core/algebra.h"

namespace epidis {

using Box = Eigen::AlignedBox3d;

/// The part of `vector` that is normal to the unit vector `axis`.
[[nodiscard]] inline Vector3 normal_part(const Vector3& vector, const Vector3& axis) {
  return vector - vector.dot(axis) * axis;
}

[[nodiscard]] inline double distance_to_segment(const Vector3& point, const Vector3& start, const Vector3& end) {
  const Vector3 chord = end - start;
  const double squared = chord.squaredNorm();
  const double along = squared > 0 ? std::clamp((point - start).dot(chord) / squared, 0.0, 1.0) : 0;
  return (point - start - along * chord).norm();
}

[[nodiscard]] inline Vector3 at_height(const Vector3& point, double z) { return {point.x(), point.y(), z}; }

/// Where the straight line through two points of different height is at height `z`.
[[nodiscard]] inline Vector3 point_at_height(const Vector3& start, const Vector3& end, double z) {
  Vector3 point = start + (end - start) * ((z - start.z()) / (end.z() - start.z()));
  point.z() = z;
  return point;
}

/// The corner of the periodic cell that holds `point`.
[[nodiscard]] inline Vector3 cell_origin(const Vector3& point, double cell_size) {
  return {cell_size * std::floor(point.x() / cell_size), cell_size * std::floor(point.y() / cell_size), 0};
}

/// The shortest of the periodic copies of a separation.
[[nodiscard]] inline Vector3 nearest_image(const Vector3& separation, double cell_size) {
  return separation - cell_origin(separation + Vector3(cell_size / 2, cell_size / 2, 0), cell_size);
}

}  // namespace epidis
