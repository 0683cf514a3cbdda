// Runs whole jobs, and prints how their cost depends on the lines, the thickness, the threads and the method.

#include <omp.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <functional>
#include <set>
#include <stdexcept>
#include <system_error>

#include "engine/simulation.h"
#include "tests/benchmarks/main_example.h"

namespace epidis {
namespace {

constexpr const char* usage = R"(Usage: epidis-scaling [CASE]... [KEY=VALUE]...

Runs the main example, and each CASE against it:
  --lines      100 lines at the same density
  --threads    100 lines on one thread too
  --thickness  a film ten times as thick
  --thousand   1,000 lines
  --paper      the first 10 nm, by the default method and by the paper's
Each KEY=VALUE changes every job, as in step.1.thickness=50nm.
)";

struct Job {
  const char* name;
  int line_count;
  double thickness_factor;
  int threads;
};

/// Plain data, since it passes from one process to another.
struct Cost {
  double wall_time = 0;
  double processor_time = 0;
  double megabytes = 0;
  double growth_time = 0;
  double inclination = 0;
  std::size_t digest = 0;  ///< Of every bit of the final lines.
};

std::size_t digest_of(const std::vector<LineResult>& lines) {
  std::string bytes;
  for (const LineResult& line : lines) {
    bytes.append(reinterpret_cast<const char*>(line.points.data()), line.points.size() * sizeof(Vector3));
  }
  return std::hash<std::string>()(bytes);
}

Problem problem_of(const Job& job, std::vector<std::string> overrides) {
  if (job.thickness_factor != 1) {
    const Step step = main_example(job.line_count, overrides).steps.front();
    const double thickness = job.thickness_factor * step.growth_rate() * step.duration;
    overrides.push_back("step.1.thickness=" + std::to_string(thickness) + " nm");
  }
  return main_example(job.line_count, overrides);
}

Cost run(const Job& job, const std::vector<std::string>& overrides) {
  omp_set_num_threads(job.threads);
  const Results results = simulate(problem_of(job, overrides)).value();
  rusage used{};
  getrusage(RUSAGE_SELF, &used);
  const auto seconds = [](const timeval& time) {
    return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
  };
  const Frame& last = results.history.back();
  const Cost cost{results.wall_time,
                  seconds(used.ru_utime) + seconds(used.ru_stime),
                  static_cast<double>(used.ru_maxrss) / 1024,
                  last.time,
                  last.inclination.value_or(NAN),
                  digest_of(results.lines)};
  std::printf("%-22s %6d %7d %9.2f %9.2f %7.0f ", job.name, last.steps, last.node_count, cost.wall_time,
              cost.processor_time, cost.megabytes);
  for (const StageTime& stage : results.stage_times) std::printf(" %s %.2f", stage.stage.c_str(), stage.seconds);
  std::printf("\n");
  return cost;
}

/// In a process of its own, so that its peak memory is its own.
Cost measure(const Job& job, const std::vector<std::string>& overrides) {
  void* shared = mmap(nullptr, sizeof(Cost), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (shared == MAP_FAILED) throw std::system_error(errno, std::generic_category(), "mmap");
  std::fflush(stdout);
  const pid_t child = fork();
  if (child < 0) throw std::system_error(errno, std::generic_category(), "fork");
  if (child == 0) {
    *static_cast<Cost*>(shared) = run(job, overrides);
    std::exit(0);
  }
  int status = 0;
  if (waitpid(child, &status, 0) != child || status != 0) {
    throw std::runtime_error(std::string("the job \"") + job.name + "\" failed");
  }
  const Cost cost = *static_cast<Cost*>(shared);
  munmap(shared, sizeof(Cost));
  return cost;
}

void print_ratio(const char* what, double value, const char* target) {
  std::printf("    %-38s %8.2f   target: %s\n", what, value, target);
}

void print_tenfold(const Cost& many, const Cost& few) {
  print_ratio("time, over a tenth of the lines", many.wall_time / few.wall_time, "at most 15");
  print_ratio("memory, over a tenth of the lines", many.megabytes / few.megabytes, "at most 12");
}

/// A short job is timed three times, since other work on the machine can slow one run by a third.
Cost measure_short(const Job& job, const std::vector<std::string>& overrides) {
  std::array<Cost, 3> costs{measure(job, overrides), measure(job, overrides), measure(job, overrides)};
  std::ranges::sort(costs, {}, &Cost::wall_time);
  return costs[1];
}

void compare_with_paper(std::vector<std::string> overrides) {
  overrides.emplace_back("step.1.thickness=10 nm");
  const Cost own = measure_short({"10 nm", 10, 1, 2}, overrides);
  overrides.insert(overrides.end(), {"numerics.elastic_solver=fe", "numerics.integrator=abm"});
  const Cost paper = measure({"10 nm, fe and abm", 10, 1, 2}, overrides);
  print_ratio("time, over that of the default", paper.wall_time / own.wall_time, "at least 100");
  print_ratio("difference in the angle (%)", 100 * std::abs(own.inclination / paper.inclination - 1), "at most 5");
}

void run_cases(const std::set<std::string>& cases, const std::vector<std::string>& overrides) {
  std::printf("%-22s %6s %7s %9s %9s %7s  %s\n", "job", "steps", "nodes", "wall (s)", "CPU (s)", "MB", "stages (s)");
  const Cost example = measure_short({"main example", 10, 1, 2}, overrides);
  print_ratio("real growth, over the time", example.growth_time / example.wall_time, "at least 50");
  if (cases.contains("--paper")) compare_with_paper(overrides);
  if (cases.contains("--thickness")) {
    const Cost thick = measure({"ten times as thick", 10, 10, 2}, overrides);
    print_ratio("time, over a tenth of the thickness", thick.wall_time / example.wall_time, "at most 12");
  }
  if (!cases.contains("--lines") && !cases.contains("--threads") && !cases.contains("--thousand")) return;

  const Cost hundred = measure({"100 lines", 100, 1, 2}, overrides);
  print_tenfold(hundred, example);
  if (cases.contains("--threads")) {
    const Cost serial = measure({"100 lines, one thread", 100, 1, 1}, overrides);
    print_ratio("time, over that of two threads", serial.wall_time / hundred.wall_time, "at least 1.7");
    if (serial.digest != hundred.digest) throw std::runtime_error("the lines depend on the number of threads");
    std::printf("    the lines are the same, bit for bit\n");
  }
  if (cases.contains("--thousand")) {
    const Cost thousand = measure({"1,000 lines", 1000, 1, 2}, overrides);
    print_tenfold(thousand, hundred);
    print_ratio("memory (GB)", thousand.megabytes / 1024, "under 4");
  }
}

}  // namespace
}  // namespace epidis

int main(int count, char** arguments) {
  const std::set<std::string> known{"--lines", "--threads", "--thickness", "--thousand", "--paper"};
  std::set<std::string> cases;
  std::vector<std::string> overrides;
  for (const std::string& argument : std::vector<std::string>(arguments + 1, arguments + count)) {
    if (known.contains(argument)) {
      cases.insert(argument);
    } else if (!argument.starts_with('-') && argument.find('=') != std::string::npos) {
      overrides.push_back(argument);
    } else {
      std::fputs(epidis::usage, argument == "--help" ? stdout : stderr);
      return argument == "--help" ? 0 : 2;
    }
  }
  try {
    epidis::run_cases(cases, overrides);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "epidis-scaling: %s\n", error.what());
    return 1;
  }
}
