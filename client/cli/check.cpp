#include <fmt/core.h>

#include <algorithm>
#include <iostream>

#include "client/cli/checked_job.h"
#include "client/cli/format.h"
#include "engine/core/units.h"
#include "engine/job/build_problem.h"
#include "engine/sample/stack.h"
#include "server/common/text.h"

namespace epidis {
namespace {

double in_plane_mean(const Matrix3& tensor) { return (tensor(0, 0) + tensor(1, 1)) / 2; }

std::string describe_stack(const Problem& problem, const Stack& stack) {
  Table rows{{"", "Material", "Thickness", "Misfit", "In-plane stress"}};
  for (std::size_t index = stack.slabs.size(); index-- > 0;) {
    const Slab& slab = stack.slabs[index];
    const char* origin = index > problem.sample.layers.size() ? "grown" : "layer";
    rows.push_back({index == 0 ? "substrate" : origin, slab.material->name,
                    std::isfinite(slab.bottom) ? fmt::format("{:g} nm", slab.top - slab.bottom) : "half space",
                    index == 0 ? "-" : fmt::format("{:+.3f} %", in_plane_mean(slab.misfit) / units::percent + 0.0),
                    fmt::format("{} MPa", std::lround(in_plane_mean(slab.stress) / units::megapascal))});
  }
  return fmt::format("Final stack at {:g} K, before any relaxation:\n{}", stack.temperature, format_table(rows));
}

std::string describe_recipe(const std::vector<Step>& steps) {
  if (steps.empty()) return "Recipe: none, so this is a static calculation.\n";
  Table rows;
  for (const Step& step : steps) {
    const double rate = step.growth_rate() * units::hour / units::micrometre;
    const bool steady = step.start_temperature == step.end_temperature;
    rows.push_back({std::to_string(rows.size() + 1),
                    step.layer ? fmt::format("grow {:g} nm of {} at {:g} µm/h", step.layer->thickness,
                                             step.layer->material.name, rate)
                               : "anneal",
                    steady ? fmt::format("{:g} K", step.end_temperature)
                           : fmt::format("{:g} to {:g} K", step.start_temperature, step.end_temperature),
                    format_duration(step.duration)});
  }
  return "Recipe:\n" + format_table(rows);
}

double length_of(const PlacedLine& line) {
  double length = 0;
  for (std::size_t node = 1; node < line.points.size(); ++node) {
    length += (line.points[node] - line.points[node - 1]).norm();
  }
  return length;
}

/// The quantities that the run time grows with. Seconds would be a guess, since time steps adapt to the motion.
std::string describe_cost(const Problem& problem, const Stack& stack) {
  const double grown = stack.top() - starting_stack(problem.sample).top();
  double duration = 0;
  for (const Step& step : problem.steps) duration += step.duration;
  double length = 0;
  long top_ends = 0;
  for (const PlacedLine& line : problem.lines) {
    length += length_of(line);
    top_ends += std::ranges::count(std::array{line.start, line.end}, LineEnd::top);
  }
  const double cell_side = stack.cell_size / units::centimetre;
  const Table rows{
      {"cell", fmt::format("{0:g} × {0:g} nm", stack.cell_size)},
      {"dislocations",
       fmt::format("{}, with {} on the surface ({:.3g} cm^-2)", count_of(std::ssize(problem.lines), "line"),
                   count_of(top_ends, "end"), static_cast<double>(top_ends) / (cell_side * cell_side))},
      {"line length", fmt::format("{:.0f} nm at the start, and {:.0f} nm at the end if the lines grow straight", length,
                                  length + static_cast<double>(top_ends) * grown)},
      {"to simulate", fmt::format("{} and {:g} nm of growth", format_duration(duration), grown)},
      {"stress of lines", problem.physics.elastic ? "on: its cost grows as the square of the line length" : "off"},
      {"refine", fmt::format("{:g}", problem.numerics.refine)}};
  return "Estimated cost:\n" + format_table(rows);
}

}  // namespace

void check_command(const JobSource& source) {
  const CheckedJob job(source);
  const Problem& problem = job.problem();
  const Stack stack = final_stack(problem.sample, problem.steps);
  std::cout << escaped(resolve(job.spec()).name()) << "\n\n"
            << describe_stack(problem, stack) << '\n'
            << describe_recipe(problem.steps) << '\n'
            << describe_cost(problem, stack) << '\n';
  for (const std::string& warning : problem.warnings) std::cout << "Warning: " << escaped(warning) << '\n';
  std::cout << escaped(source.path.string()) << " is valid.\n";
}

}  // namespace epidis
