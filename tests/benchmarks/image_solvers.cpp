// Prints error against time for both image solvers, on the reference cases, and how the spectral one scales.

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <set>

#include "engine/fields/image_stress.h"
#include "tests/benchmarks/processor_time.h"
#include "tests/verification/forest.h"

namespace epidis {
namespace {

constexpr const char* usage = R"(Usage: epidis-solvers [REFINE]...

Runs each case in tests/reference/stress with both image solvers, at each value of numerics.refine: by default 0.5, 1,
2 and 4. The time is the processor time of the whole job, tables included. The error is the RMS over
the probes, relative to the dislocations' stress. Then it times one spectral solve for many lines and layers.
)";

struct Outcome {
  double error = 0;
  double seconds = INFINITY;
  bool coarsened = false;
};

Outcome measure(const std::string& name, const std::string& solver, const std::string& refine) {
  const Problem problem = testing::load_job("tests/reference/stress/" + name + ".toml",
                                            {"numerics.elastic_solver=" + solver, "numerics.refine=" + refine});
  Outcome outcome;
  Results results;
  // The first run also starts PETSc and takes memory from the system.
  for (int run = 0; run < 2; ++run) {
    outcome.seconds = std::min(outcome.seconds, processor_time([&] { results = testing::run(problem); }));
  }
  double squared_error = 0, squared_stress = 0;
  for (std::size_t i = 0; const testing::Row& row : testing::read_table("stress/" + name + ".csv")) {
    squared_error += (results.probes.at(i++).stress - row.stress()).squaredNorm();
    squared_stress += (row.stress() - row.stress("misfit_")).squaredNorm();
  }
  outcome.error = std::sqrt(squared_error / squared_stress);
  outcome.coarsened = std::ranges::any_of(
      results.warnings, [](const std::string& warning) { return warning.find("coarsened") != std::string::npos; });
  return outcome;
}

void print_table(const std::vector<std::string>& refines) {
  std::set<std::string> names;
  for (const auto& file : std::filesystem::directory_iterator(EPIDIS_SOURCE_DIR "/tests/reference/stress")) {
    if (file.path().extension() == ".toml") names.insert(file.path().stem());
  }
  std::printf("%-16s %6s %14s %9s %14s %9s\n", "case", "refine", "spectral (%)", "time (s)", "fe (%)", "time (s)");
  for (const std::string& name : names) {
    for (const std::string& refine : refines) {
      const Outcome spectral = measure(name, "spectral", refine), fe = measure(name, "fe", refine);
      std::printf("%-16s %6s %14.3f %9.3f %14.3f %9.3f%s\n", name.c_str(), refine.c_str(), 100 * spectral.error,
                  spectral.seconds, 100 * fe.error, fe.seconds, fe.coarsened ? "  (mesh at its size limit)" : "");
      std::fflush(stdout);
    }
  }
}

void print_solve_time(const char* name, const Problem& problem) {
  const Media media(problem);
  const Stack stack = final_stack(problem.sample, problem.steps);
  Network network = make_network(problem.lines, problem.sample);
  ImageStress images(media, 1);
  double least = INFINITY;
  // The first solve also makes the tables.
  for (int run = 0; run < 2; ++run) {
    images.restart();
    least = std::min(least, processor_time([&] { images.update(network, stack); }));
  }
  std::printf("%-24s %9.3f\n", name, least);
  std::fflush(stdout);
}

void print_scaling() {
  std::printf("\n%-24s %9s\n", "one spectral solve", "time (s)");
  print_solve_time("10 lines", testing::forest(10, 1));
  print_solve_time("100 lines", testing::forest(100, 1));
  print_solve_time("1,000 lines", testing::forest(1000, 1));
  print_solve_time("400 segments a line", testing::forest(10, 1, 400));
  print_solve_time("20 layers", testing::forest(10, 20));
  print_solve_time("200 layers", testing::forest(10, 200));
}

}  // namespace
}  // namespace epidis

int main(int count, char** arguments) {
  std::vector<std::string> refines(arguments + 1, arguments + count);
  for (const std::string& word : refines) {
    if (!word.starts_with('-')) continue;
    std::fputs(epidis::usage, word == "--help" ? stdout : stderr);
    return word == "--help" ? 0 : 2;
  }
  if (refines.empty()) refines = {"0.5", "1", "2", "4"};
  try {
    epidis::print_table(refines);
    epidis::print_scaling();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "epidis-solvers: %s\n", error.what());
    return 1;
  }
}
