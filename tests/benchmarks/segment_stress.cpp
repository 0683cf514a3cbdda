#include <benchmark/benchmark.h>

#include <random>

#include "engine/elasticity/medium.h"
#include "engine/elasticity/reference_kernel.h"
#include "engine/elasticity/simd_kernel.h"
#include "engine/materials/alloy.h"

namespace epidis {
namespace {

struct Workload {
  Material material;
  std::vector<Segment> segments;
  std::vector<FieldPoint> points;
};

/// Random segments and points in a 400 nm box. With `chained`, each segment starts where the last one ends.
Workload make_workload(const char* material, int segment_count, int point_count, bool chained) {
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

void count_pairs(benchmark::State& state, const Workload& workload) {
  state.SetItemsProcessed(state.iterations() * std::ssize(workload.segments) * std::ssize(workload.points));
}

void fast_kernel(benchmark::State& state, const char* material, bool chained) {
  const Workload workload = make_workload(material, 512, 512, chained);
  const Medium medium(workload.material.structure, workload.material.stiffness, Matrix3::Identity());
  std::vector<Distortion> distortions(workload.points.size());
  while (state.KeepRunning()) {
    medium.distortion(workload.segments, workload.points, distortions);
    for (const Distortion& distortion : distortions) benchmark::DoNotOptimize(medium.stiffness().stress(distortion));
  }
  count_pairs(state, workload);
  state.SetLabel(simd::instruction_set());
}

void reference_kernel(benchmark::State& state, const char* material) {
  const Workload workload = make_workload(material, 16, 16, false);
  while (state.KeepRunning()) {
    for (const FieldPoint& point : workload.points) {
      for (const Segment& segment : workload.segments) {
        benchmark::DoNotOptimize(reference_stress(workload.material.stiffness, segment, point.position));
      }
    }
  }
  count_pairs(state, workload);
}

BENCHMARK_CAPTURE(fast_kernel, , "GaN", false)->Name("SegmentStress/hexagonal");
BENCHMARK_CAPTURE(fast_kernel, , "GaAs", false)->Name("SegmentStress/cubic");
BENCHMARK_CAPTURE(fast_kernel, , "GaN", true)->Name("ChainStress/hexagonal");
BENCHMARK_CAPTURE(fast_kernel, , "GaAs", true)->Name("ChainStress/cubic");
BENCHMARK_CAPTURE(reference_kernel, , "GaN")->Name("ReferenceStress/hexagonal");

}  // namespace
}  // namespace epidis
