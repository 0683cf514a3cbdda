#pragma once

#include <random>
#include <vector>

#include "engine/elasticity/segment.h"
#include "engine/materials/alloy.h"

namespace epidis {

struct Workload {
  Material material;
  std::vector<Segment> segments;
  std::vector<FieldPoint> points;
};

/// Random segments and points in a 400 nm box. With `chained`, each segment starts where the last one ends.
[[nodiscard]] inline Workload make_workload(const char* material, int segment_count, int point_count, bool chained) {
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  const auto any = [&] { return Vector3{uniform(random), uniform(random), uniform(random)}; };
  Workload workload{make_material(material), {}, {}};
  Segment segment{Vector3::Zero(), Vector3::Zero(), 0.3 * any()};
  for (int i = 0; i < segment_count; ++i) {
    segment.start = chained ? segment.end : 200 * any();
    segment.end = segment.start + 10 * any();
    if (!chained) segment.burgers = 0.3 * any();
    workload.segments.push_back(segment);
  }
  const double core_radius = workload.material.core(BurgersType::a, 0.3).radius;
  for (int i = 0; i < point_count; ++i) workload.points.push_back({200 * any(), core_radius});
  return workload;
}

}  // namespace epidis
