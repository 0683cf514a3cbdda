#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include "engine/shape/history.h"

namespace epidis::shape_tests {

using Normals = std::vector<Vector3>;

inline constexpr double cell = 100;
inline constexpr double degree = std::numbers::pi / 180;

/// `count` normals at `tilt` from z, evenly spread about it from the azimuth `turn`.
inline Normals ring(int count, double tilt, double turn = 0) {
  Normals normals;
  for (int i = 0; i < count; ++i) {
    const double azimuth = turn + 360 * degree * i / count;
    normals.emplace_back(std::sin(tilt) * std::cos(azimuth), std::sin(tilt) * std::sin(azimuth), std::cos(tilt));
  }
  return normals;
}

// GaN with [11-20] along x, and a cubic crystal with [110] along x.
inline const double tilt_11_22 = std::atan(1.626);
inline const double tilt_10_11 = std::atan(2 * 1.626 / std::numbers::sqrt3);
inline const double tilt_111 = std::atan(std::numbers::sqrt2);
inline Normals top() { return {Vector3::UnitZ()}; }
inline Normals planes_11_20() { return ring(6, 90 * degree); }
inline Normals planes_10_10() { return ring(6, 90 * degree, 30 * degree); }
inline Normals planes_11_22() { return ring(6, tilt_11_22); }
inline Normals planes_10_11() { return ring(6, tilt_10_11, 30 * degree); }
inline Normals planes_111() { return ring(4, tilt_111); }
inline Normals stripe_walls() { return ring(2, 90 * degree); }
inline Normals square_walls() { return ring(4, 90 * degree); }

/// Facets with one distance, or one rate.
struct Family {
  Normals normals;
  double value = 0;
};
using Families = std::vector<Family>;

inline Body body(const Vector3& centre, const Families& families) {
  Body planes;
  for (const auto& [normals, distance] : families) {
    for (const Vector3& normal : normals) planes.push_back({normal, normal.dot(centre) + distance});
  }
  return planes;
}

/// The families are the facets of the crystal round it.
inline Body pit(const Vector3& centre, Families families) {
  for (Family& family : families) {
    for (Vector3& normal : family.normals) normal = -normal;
  }
  return body(centre, families);
}

inline SurfaceStep etch(double duration, const Families& families) {
  SurfaceStep step;
  step.duration = duration;
  for (const auto& [normals, rate] : families) {
    for (const Vector3& normal : normals) step.rates.push_back({normal, rate});
  }
  return step;
}

inline SurfaceStep growth(int layer, double duration, const Families& families) {
  SurfaceStep step = etch(duration, families);
  step.layer = layer;
  return step;
}

inline SurfaceStep coating(std::optional<int> layer, double thickness) {
  SurfaceStep step = etch(thickness, {});
  step.layer = layer;
  step.common_rate = 1;
  return step;
}

inline ShapePlan bare_wafer() {
  ShapePlan plan;
  plan.cell_size = cell;
  return plan;
}

inline Vector3 at(double x, double y, double z = 0) { return {x, y, z}; }

inline ShapePlan masked_wafer(const Normals& walls, double width, const Vector3& centre = at(50, 50)) {
  ShapePlan plan = bare_wafer();
  plan.mask = Mask{4, {body(centre, {{walls, width / 2}})}};
  return plan;
}

inline std::shared_ptr<const Shape> last_shape(const ShapeHistory& history) {
  const std::vector<SurfaceStep>& steps = history.plan().steps;
  return steps.empty() ? history.start() : history.during(steps.size() - 1, steps.back().duration);
}

}  // namespace epidis::shape_tests
