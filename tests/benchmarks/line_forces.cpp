// The parts of a time step in which every line meets every other, apart from how many steps a job takes.

#include <benchmark/benchmark.h>

#include "engine/fields/network_field.h"
#include "engine/forces/forces.h"
#include "engine/network/neighbours.h"
#include "engine/simulation.h"
#include "tests/benchmarks/main_example.h"

namespace epidis {
namespace {

/// Without reactions, so that each still runs from its anchor to the surface.
const std::vector<LineResult>& grown_lines() {
  static const std::vector<LineResult> lines = simulate(main_example(10, {"physics.reactions=false"})).value().lines;
  return lines;
}

/// The main example's finished film with any number of lines, which take the shapes of its ten in turn.
struct Film {
  explicit Film(int line_count)
      : problem(main_example(line_count, {})),
        media(problem),
        stack(stack_during(problem.sample, problem.steps, 0, problem.steps[0].duration)),
        network(make_network(problem.lines, problem.sample)) {
    for (std::size_t i = 0; i < network.size(); ++i) {
      const std::vector<Vector3>& shape = grown_lines()[i % grown_lines().size()].points;
      Vector3 shift = network[i].nodes.front().position - shape.front();
      shift.z() = 0;
      network[i].nodes.clear();
      for (const Vector3& point : shape) network[i].nodes.push_back({point + shift});
    }
  }

  Problem problem;
  Media media;
  Stack stack;
  Network network;
};

void forces(benchmark::State& state, bool keep_tables) {
  const Film film(static_cast<int>(state.range(0)));
  NetworkField field(film.media, 1);
  Surroundings surroundings{film.stack, film.media, true, 1, 5};
  if (keep_tables) {
    surroundings.field = [&](std::span<const FieldPoint> points) {
      field.forget();
      return field.stress(film.network, film.stack, points);
    };
    benchmark::DoNotOptimize(total_forces(film.network, surroundings));
  }
  while (state.KeepRunning()) benchmark::DoNotOptimize(total_forces(film.network, surroundings));
}

void clearances(benchmark::State& state) {
  Film film(static_cast<int>(state.range(0)));
  while (state.KeepRunning()) measure_clearances(film.network, film.stack.cell_size);
}

void by_line_count(benchmark::internal::Benchmark* benchmark) {
  benchmark->Arg(10)->Arg(100)->Arg(1000)->Unit(benchmark::kMillisecond)->MeasureProcessCPUTime()->UseRealTime();
}

BENCHMARK_CAPTURE(forces, , true)->Name("Forces/kept")->Apply(by_line_count);
BENCHMARK_CAPTURE(forces, , false)->Name("Forces/fresh")->Apply(by_line_count);
BENCHMARK(clearances)->Name("Clearances")->Apply(by_line_count);

}  // namespace
}  // namespace epidis
