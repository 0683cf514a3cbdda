#include <benchmark/benchmark.h>

#include "engine/elasticity/medium.h"
#include "engine/elasticity/reference_kernel.h"
#include "engine/elasticity/simd_kernel.h"
#include "tests/benchmarks/kernel_workload.h"

namespace epidis {
namespace {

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

void line_energy(benchmark::State& state, const char* material) {
  const Workload workload = make_workload(material, 512, 0, false);
  const Medium medium(workload.material.structure, workload.material.stiffness, Matrix3::Identity());
  while (state.KeepRunningBatch(std::ssize(workload.segments))) {
    for (const Segment& segment : workload.segments) {
      benchmark::DoNotOptimize(medium.line_energy(segment.burgers, (segment.end - segment.start).normalized()));
    }
  }
}

BENCHMARK_CAPTURE(fast_kernel, , "GaN", false)->Name("SegmentStress/hexagonal");
BENCHMARK_CAPTURE(fast_kernel, , "GaAs", false)->Name("SegmentStress/cubic");
BENCHMARK_CAPTURE(fast_kernel, , "GaN", true)->Name("ChainStress/hexagonal");
BENCHMARK_CAPTURE(fast_kernel, , "GaAs", true)->Name("ChainStress/cubic");
BENCHMARK_CAPTURE(reference_kernel, , "GaN")->Name("ReferenceStress/hexagonal");
BENCHMARK_CAPTURE(line_energy, , "GaN")->Name("LineEnergy/hexagonal");
BENCHMARK_CAPTURE(line_energy, , "GaAs")->Name("LineEnergy/cubic");

}  // namespace
}  // namespace epidis
