// Prints error against time for both image solvers, on the reference cases.

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <set>

#include "tests/benchmarks/processor_time.h"
#include "tests/verification/support.h"

namespace epidis {
namespace {

constexpr const char* usage = R"(Usage: epidis-solvers [REFINE]...

Runs each case in tests/reference/stress with both image solvers, at each value of numerics.refine: by default 0.5, 1,
2 and 4. The time is the processor time of the whole job, tables included. The error is the RMS over
the probes, relative to the dislocations' stress.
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
  } catch (const std::exception& error) {
    std::fprintf(stderr, "epidis-solvers: %s\n", error.what());
    return 1;
  }
}
