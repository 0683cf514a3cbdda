// Prints how the cost of a solve on tetrahedra depends on its size and on the ranks.

#include <sys/resource.h>

#include <cstdio>
#include <iomanip>
#include <iostream>

#include "engine/core/stopwatch.h"
#include "engine/fields/process_tuning.h"
#include "engine/fields/ranks.h"
#include "engine/rank_team.h"
#include "tests/tetrahedra/launch.h"
#include "tests/tetrahedra/samples.h"

namespace epidis::testing {
namespace {

constexpr const char* usage = R"(Usage: epidis-tetrahedra [--once REFINE]

Solves for the stress in a strained stripe that has grown over a mask, with twelve lines: on a small mesh, on one with
ten times the unknowns, and on that with two ranks. Each rank has one thread.
  --once REFINE  one solve, also under mpirun, and a name and a number on each line
)";

double peak_megabytes(int who) {
  rusage used{};
  getrusage(who, &used);
  return static_cast<double>(used.ru_maxrss) / 1024;
}

void print(const std::string& name, double value) {
  std::cout << name << ' ' << std::setprecision(17) << value << '\n';
}

/// Of the lines' field at enough points for ranks to share them.
double checksum(const LineField& lines) {
  std::vector<FieldPoint> points;
  points.reserve(10'000);
  for (int k = 0; k < 10'000; ++k) points.push_back({{0.37 * k, 7.1 * k, 0.02 * k}});
  double sum = 0;
  for (const Strain& strain : lines.strain(points)) sum += strain.norm();
  return sum;
}

void solve_and_print(double refine) {
  // The first solve of a process also starts PETSc.
  const Overgrowth warm_up(0.3, false), sample(refine, true);
  tetra::Solver solver;
  std::shared_ptr<const tetra::Solution> solution = solver.solve(warm_up.problem);
  print("memory_before_mb", peak_megabytes(RUSAGE_SELF));
  const Stopwatch watch;
  solution = solver.solve(sample.problem);
  print("whole_s", watch.seconds());
  print("ranks", rank_count());
  print("memory_mb", peak_megabytes(RUSAGE_SELF));
  print("gmsh_memory_mb", peak_megabytes(RUSAGE_CHILDREN));
  const tetra::Effort& effort = solution->effort();
  print("elements", static_cast<double>(effort.elements));
  print("unknowns", static_cast<double>(effort.unknowns));
  print("iterations", effort.iterations);
  print("meshing_s", effort.meshing_time);
  print("loading_s", effort.loading_time);
  print("solving_s", effort.solving_time);
  print("line_checksum", checksum(*sample.lines));
  for (std::size_t i = 0; i < sample.probes.size(); ++i) {
    const Voigt strain = to_voigt(solution->strain(sample.probes[i], 1));
    for (int k = 0; k < 6; ++k) print("strain_" + std::to_string(6 * i + k), strain[k]);
  }
}

Figures measure(double refine, int ranks) {
  Figures found = solve_once(refine, ranks);
  found["on_mesh_s"] = found["whole_s"] - found["meshing_s"];
  found["added_mb"] = std::max(found["memory_mb"], found["gmsh_memory_mb"]) - found["memory_before_mb"];
  std::printf("%5d %9.0f %10.0f %9.2f %9.2f %13.2f %8.0f\n", ranks, found["unknowns"], found["iterations"],
              found["meshing_s"], found["loading_s"], found["solving_s"], found["added_mb"]);
  std::fflush(stdout);
  return found;
}

void print_ratio(const char* what, double value, const char* target) {
  std::printf("    %-44s %6.2f   %s\n", what, value, target);
}

void compare() {
  constexpr double small_refine = 1, large_refine = 3;
  std::printf("ranks  unknowns iterations  mesh (s) loads (s) equations (s) added MB\n");
  const Figures small = measure(small_refine, 1), large = measure(large_refine, 1), shared = measure(large_refine, 2);
  const auto growth = [&](const char* name) { return large.at(name) / small.at(name); };
  const auto tenfold = [&](const char* name) { return std::pow(growth(name), 1 / std::log10(growth("unknowns"))); };
  print_ratio("time, for ten times the unknowns", tenfold("whole_s"), "target: at most 15");
  print_ratio("the same without meshing", tenfold("on_mesh_s"), "target: at most 15");
  print_ratio("memory, for ten times the unknowns", tenfold("added_mb"), "target: at most 15");
  print_ratio("speed of two ranks on the large mesh", large.at("on_mesh_s") / shared.at("on_mesh_s"),
              "target: at least 1.5");
  print_ratio("the same with meshing, which uses one rank", large.at("whole_s") / shared.at("whole_s"), "");
}

int run(const std::vector<std::string>& arguments) {
  if (arguments.empty()) {
    compare();
  } else if (arguments.size() == 2 && arguments[0] == "--once") {
    tune_process();
    lead_or_help([&] { solve_and_print(std::stod(arguments[1])); });
  } else {
    std::fputs(usage, arguments[0] == "--help" ? stdout : stderr);
    return arguments[0] == "--help" ? 0 : 2;
  }
  return 0;
}

}  // namespace
}  // namespace epidis::testing

int main(int count, char** arguments) {
  try {
    return epidis::testing::run({arguments + 1, arguments + count});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "epidis-tetrahedra: %s\n", error.what());
    return 1;
  }
}
