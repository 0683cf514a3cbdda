// Runs whole wafers on one thread, and prints their cost beside the estimate of `epidis check`.

#include <omp.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <cstdio>
#include <ctime>
#include <filesystem>

#include "engine/job/build_problem.h"
#include "engine/job/job_file.h"
#include "engine/sample/cost.h"
#include "engine/simulation.h"

namespace epidis {
namespace {

struct Options {
  std::vector<std::string> recipes{"gan-template", "uvc-led",   "hemt-on-si", "superlattice",
                                   "aln-anneal",   "sige-film", "gaas-on-si"};
  std::vector<int> seeds{1, 2, 3};
  std::vector<std::string> overrides;
  double limit = 900;
};

double processor_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

void run(const std::string& recipe, int seed, Options options) {
  omp_set_num_threads(1);
  const std::filesystem::path file =
      recipe.ends_with(".toml") ? recipe : EPIDIS_SOURCE_DIR "/examples/wafers/" + recipe + ".toml";
  options.overrides.push_back("seed=" + std::to_string(seed));
  const Problem problem = build_problem(read_job_file(file, options.overrides).spec);
  Simulation simulation(problem);
  while (!simulation.finished() && processor_seconds() < options.limit) simulation.advance();

  rusage used{};
  getrusage(RUSAGE_SELF, &used);
  const double seconds = processor_seconds();
  const CostEstimate estimate = estimate_cost(problem);
  const Frame& last = simulation.frame();
  std::printf("%-16s %4d %6.1f %7.1f %8.0f %5ld %8.0f %7.1f %6d %7d %7d ", file.stem().c_str(), seed,
              100 * simulation.fraction_done(), seconds, estimate.seconds, used.ru_maxrss / 1024, estimate.bytes / 1e6,
              last.time / seconds, last.steps, last.node_count, last.threading_count);
  for (const StageTime& stage : simulation.results_so_far().stage_times)
    std::printf(" %s %.1f", stage.stage.c_str(), stage.seconds);
  std::printf("\n");
}

/// In a process of its own, so that its time and its peak memory are its own. Returns whether it ran without a fault.
bool run_apart(const std::string& recipe, int seed, const Options& options) {
  std::fflush(stdout);
  const pid_t child = fork();
  if (child == 0) {
    try {
      run(recipe, seed, options);
    } catch (const std::exception& error) {
      std::fprintf(stderr, "%s, seed %d: %s\n", recipe.c_str(), seed, error.what());
      std::exit(1);
    }
    std::exit(0);
  }
  int status = 0;
  return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

int run_all(int count, char** arguments) {
  Options options;
  CLI::App app("Times recipes on one thread.", "epidis-wafers");
  app.add_option("recipes", options.recipes, "Names in examples/wafers/, or job files")->capture_default_str();
  app.add_option("--seeds", options.seeds)->delimiter(',')->allow_extra_args(false)->capture_default_str();
  app.add_option("--set", options.overrides, "KEY=VALUE, for every job")->allow_extra_args(false);
  app.add_option("--limit", options.limit, "Processor seconds after which a job is cut short")->capture_default_str();
  CLI11_PARSE(app, count, arguments);

  std::printf("%-16s %4s %6s %7s %8s %5s %8s %7s %6s %7s %7s  %s\n", "recipe", "seed", "% done", "CPU (s)", "estimate",
              "MB", "estimate", "speed", "steps", "nodes", "threads", "stages (s)");
  bool sound = true;
  for (const std::string& recipe : options.recipes) {
    for (const int seed : options.seeds) sound = run_apart(recipe, seed, options) && sound;
  }
  return sound ? 0 : 1;
}

}  // namespace
}  // namespace epidis

int main(int count, char** arguments) try {
  return epidis::run_all(count, arguments);
} catch (const std::exception& error) {
  std::fprintf(stderr, "epidis-wafers: %s\n", error.what());
  return 1;
}
