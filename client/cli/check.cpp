#include <fmt/core.h>

#include <algorithm>
#include <iostream>

#include "client/cli/checked_job.h"
#include "client/cli/format.h"
#include "client/cli/json.h"
#include "engine/core/units.h"
#include "engine/job/build_problem.h"
#include "engine/job/recipe.h"
#include "engine/sample/cost.h"
#include "engine/sample/line_measures.h"
#include "engine/sample/stack.h"
#include "engine/shape/shape.h"
#include "server/common/amounts.h"
#include "server/common/text.h"

namespace epidis {
namespace {

using Row = Table::value_type;

/// One value if it is the same along x and y.
std::string in_plane(const Matrix3& tensor, std::string (*format)(double)) {
  const std::string x = format(tensor(0, 0)), y = format(tensor(1, 1));
  return x == y ? x : fmt::format("(x {}, y {})", x, y);
}

std::string strain_text(const Strain& strain) {
  return in_plane(strain, [](double value) {
    // Rounded first, so that nothing shows as -0.000.
    return fmt::format("{:+.3f}", std::round(1000 * value / units::percent) / 1000 + 0.0);
  });
}

std::string stress_text(const Stress& stress) {
  return in_plane(stress, [](double value) { return std::to_string(std::lround(value / units::megapascal)); });
}

std::string range_text(const std::string& first, const std::string& last, const char* unit) {
  return first == last ? fmt::format("{} {}", first, unit) : fmt::format("{} to {} {}", first, last, unit);
}

const char* origin_of(const Slab& slab, const Sample& sample) {
  const auto is_source = [&](const Layer& layer) { return &layer == slab.source; };
  if (std::ranges::any_of(sample.islands, is_source)) return "islands";
  if (std::ranges::any_of(sample.layers, is_source)) return "layer";
  return slab.layer == 0 ? "substrate" : "grown";
}

std::string describe_relief(const Shape& shape) {
  const double hollow = shape.volume(sealed_void);
  return fmt::format("Thicknesses are means over the cell. The faceted crystal ends with its top at z = {:g} nm{}{}.\n",
                     shape.top(), shape.bare_mask().empty() ? "" : ", with some of the mask bare",
                     hollow > 0 ? fmt::format(", and {:.3g} nm³ of voids", hollow) : "");
}

/// A layer by its lowest and its highest slab.
Row layer_row(const Sample& sample, const Slab& lowest, const Slab& highest) {
  const auto thermal = [&](const Slab& slab) {
    return stress_text(slab.stress - sample.load - slab.stiffness.plane_stress(slab.misfit));
  };
  const bool turned = lowest.source != nullptr && lowest.source->epitaxy;
  Row row{origin_of(lowest, sample), lowest.layer_name() + (turned ? ", reoriented" : ""),
          std::isfinite(lowest.bottom) ? fmt::format("{:g} nm", highest.top - lowest.bottom) : "half space",
          lowest.layer == 0 ? "-" : range_text(strain_text(lowest.misfit), strain_text(highest.misfit), "%"),
          range_text(stress_text(lowest.stress), stress_text(highest.stress), "MPa")};
  if (sample.wafer) row.push_back(range_text(thermal(lowest), thermal(highest), "MPa"));
  return row;
}

/// `rows` with each run of a repeated pattern shown once.
Table fold_repeats(const Table& rows) {
  Table folded;
  for (auto first = rows.begin(); first != rows.end();) {
    std::ptrdiff_t period = 1, rounds = 1;
    for (std::ptrdiff_t trial = 1; 2 * trial <= rows.end() - first; ++trial) {
      const std::ptrdiff_t count = (std::mismatch(first + trial, rows.end(), first).first - first) / trial;
      if (count > 1 && count * trial > rounds * period) std::tie(period, rounds) = std::pair(trial, count);
    }
    for (std::ptrdiff_t i = 0; i < period; ++i) {
      Row& row = folded.emplace_back(first[i]);
      if (rounds > 1) row.front() += i == 0 ? fmt::format(" | {} times", rounds) : " |";
    }
    first += period * rounds;
  }
  return folded;
}

std::string describe_wafer(const Sample& sample, const Stack& stack) {
  const std::string bending = fmt::format("{:g} µm thick, biaxial modulus {:.0f} GPa",
                                          stack.wafer_thickness / units::micrometre, stack.wafer_modulus);
  if (!sample.wafer) return fmt::format("Wafer: the substrate, {}.\n", bending);
  return fmt::format("Wafer: {}, {}. The substrate is free of stress at {:g} K.\n",
                     escaped(sample.wafer->material.name), bending, sample.wafer->relaxed_at);
}

std::string describe_stack(const Problem& problem, const Stack& stack) {
  Table layers;
  for (auto highest = stack.slabs.rbegin(); highest != stack.slabs.rend();) {
    const auto below =
        std::find_if(highest, stack.slabs.rend(), [&](const Slab& slab) { return slab.layer != highest->layer; });
    layers.push_back(layer_row(problem.sample, *(below - 1), *highest));
    highest = below;
  }
  Table rows = fold_repeats(layers);
  rows.insert(rows.begin(), {"", "Material", "Thickness", "Misfit", "In-plane stress"});
  if (problem.sample.wafer) rows.front().emplace_back("Of which thermal");
  const double etched = -stack.slabs.front().top;
  return fmt::format("Final stack at {:g} K, before any relaxation:\n{}{}{}{}", stack.temperature, format_table(rows),
                     stack.shape ? describe_relief(*stack.shape) : "",
                     etched > 1e-6 ? fmt::format("The substrate has lost {:g} nm to etching.\n", etched) : "",
                     describe_wafer(problem.sample, stack));
}

Row step_row(const std::string& number, const Step& step) {
  const double rate = std::abs(step.growth_rate()) * units::hour / units::micrometre;
  std::string action = step.start_temperature == step.end_temperature  ? "anneal"
                       : step.start_temperature < step.end_temperature ? "heat"
                                                                       : "cool";
  if (step.etch_depth > 0) action = fmt::format("etch {:g} nm at {:g} µm/h", step.etch_depth, rate);
  if (step.layer) {
    action = fmt::format("grow {:g} nm of {} at {:g} µm/h", step.layer->thickness, step.layer->material.name, rate);
  }
  return {number, action,
          range_text(fmt::format("{:g}", step.start_temperature), fmt::format("{:g}", step.end_temperature), "K"),
          format_duration(step.duration)};
}

/// Adds a row for `spec`, and for a group those of its first round. Returns how many of `steps` it stands for.
std::size_t add_step_rows(const v1::StepSpec& spec, const std::string& number, std::span<const Step> steps,
                          Table& rows) {
  if (!is_group(spec)) {
    rows.push_back(step_row(number, steps.front()));
    return 1;
  }
  const std::size_t heading = rows.size();
  rows.push_back({number, "repeat " + count_of(spec.repeat(), "time") + ":", ""});
  std::size_t count = 0;
  for (int i = 0; i < spec.steps_size(); ++i) {
    count += add_step_rows(spec.steps(i), item_key(number, i), steps.subspan(count), rows);
  }
  count *= spec.repeat();
  double duration = 0;
  for (const Step& step : steps.first(count)) duration += step.duration;
  rows[heading].push_back(format_duration(duration));
  return count;
}

std::string describe_recipe(const v1::JobSpec& spec, std::span<const Step> steps) {
  if (steps.empty()) return "Recipe: none, so this is a static calculation.\n";
  Table rows;
  for (int i = 0; i < spec.step_size(); ++i) {
    steps = steps.subspan(add_step_rows(spec.step(i), std::to_string(i + 1), steps, rows));
  }
  return "Recipe:\n" + format_table(rows);
}

/// As dislocations see them: the slices of a graded layer share their stiffness with their neighbours.
int count_interfaces(const Stack& stack) {
  int count = 0;
  std::size_t slice = 0;
  Stiffness below = stack.slabs.front().stiffness;
  for (std::size_t i = 1; i < stack.slabs.size(); ++i) {
    const Slab& slab = stack.slabs[i];
    slice = slab.layer == stack.slabs[i - 1].layer ? slice + 1 : 0;
    const std::vector<Slice>& slices = slab.source->slices;
    const Stiffness seen = slices.empty() ? slab.stiffness : slices[slice].shared_stiffness.rotated(slab.rotation);
    if (!seen.voigt.isApprox(below.voigt)) ++count;
    below = seen;
  }
  return count;
}

/// The quantities that the run time grows with.
struct Cost {
  double duration = 0;
  double grown = 0;
  double etched = 0;
  long top_ends = 0;
  double density = 0;  ///< Of those ends, in cm^-2.
  double start_length = 0;
  double end_length = 0;  ///< If the lines grow straight.
};

Cost cost_of(const Problem& problem, const Stack& stack) {
  Cost cost;
  for (const Step& step : problem.steps) {
    cost.duration += step.duration;
    cost.grown += step.layer ? step.layer->thickness : 0;
    cost.etched += step.etch_depth;
  }
  for (const PlacedLine& line : problem.lines) {
    cost.start_length += length_of(line);
    cost.top_ends += top_ends_of(line);
  }
  const auto ends = static_cast<double>(cost.top_ends);
  cost.density = ends / std::pow(stack.cell_size / units::centimetre, 2);
  cost.end_length = cost.start_length + ends * (stack.top() - starting_stack(problem.sample).top());
  return cost;
}

/// To two digits, since more would claim too much.
double rounded(double value) {
  const double unit = std::pow(10, std::floor(std::log10(value)) - 1);
  return unit * std::round(value / unit);
}

std::vector<std::string> warnings_of(const Problem& problem, const CostEstimate& estimate) {
  std::vector<std::string> warnings = problem.warnings;
  if (const auto warning = cost_warning(estimate)) warnings.push_back(*warning);
  return warnings;
}

std::string describe_cost(const Problem& problem, const Stack& stack, const CostEstimate& estimate) {
  const Cost cost = cost_of(problem, stack);
  const Table rows{
      {"processor time", fmt::format("roughly {} on one thread", format_duration(rounded(estimate.seconds)))},
      {"memory", fmt::format("roughly {:.0f} MB", rounded(estimate.bytes) / 1e6)},
      {"cell", fmt::format("{0:g} × {0:g} nm", stack.cell_size)},
      {"dislocations",
       fmt::format("{}, with {} on the surface ({:.3g} cm^-2)", count_of(std::ssize(problem.lines), "line"),
                   count_of(cost.top_ends, "end"), cost.density)},
      {"line length", fmt::format("{:.0f} nm at the start, and {:.0f} nm at the end if the lines grow straight",
                                  cost.start_length, cost.end_length)},
      {"to expect",
       fmt::format("roughly {}, and {:.0f} nm of misfit line from glide",
                   count_of(std::lround(estimate.work.collisions), "collision"), estimate.work.misfit_length)},
      {"to simulate", fmt::format("{} in {}, with {:g} nm of growth{}", format_duration(cost.duration),
                                  count_of(std::ssize(problem.steps), "step"), cost.grown,
                                  cost.etched > 0 ? fmt::format(" and {:g} nm of etching", cost.etched) : "")},
      {"stress of lines", problem.physics.elastic ? "on: its cost grows with the line length" : "off"},
      {"interfaces", fmt::format("{} where the stiffness changes; each adds to the cost of the stress of lines",
                                 count_interfaces(stack))},
      {"elastic solver", problem.numerics.elastic_solver == ElasticSolver::fe
                             ? "fe: seconds a solve, and more with every line and interface"
                             : "spectral"},
      {"refine", fmt::format("{:g}", problem.numerics.refine)}};
  return "Estimated cost:\n" + format_table(rows);
}

/// The means over the slabs of one layer, which are equally thick.
Json layer_json(std::span<const Slab> slabs) {
  Strain misfit = Strain::Zero();
  Stress stress = Stress::Zero();
  for (const Slab& slab : slabs) {
    misfit += slab.misfit / static_cast<double>(slabs.size()) / units::percent;
    stress += slab.stress / static_cast<double>(slabs.size()) / units::megapascal;
  }
  const double thickness = slabs.back().top - slabs.front().bottom;
  return {{"material", slabs.front().layer_name()},
          {"thickness_nm", std::isfinite(thickness) ? Json(thickness) : Json()},
          {"misfit_percent", (misfit(0, 0) + misfit(1, 1)) / 2},
          {"misfit_x_percent", misfit(0, 0)},
          {"misfit_y_percent", misfit(1, 1)},
          {"stress_MPa", (stress(0, 0) + stress(1, 1)) / 2}};
}

Json step_json(const Step& step) {
  return {{"grow", step.layer ? Json(step.layer->material.name) : Json()},
          {"thickness_nm", step.layer ? step.layer->thickness : 0.0},
          {"etch_nm", step.etch_depth},
          {"duration_s", step.duration},
          {"temperature_K", {step.start_temperature, step.end_temperature}}};
}

Json check_json(const std::string& name, const Problem& problem, const Stack& stack, const CostEstimate& estimate) {
  Json layers = Json::array(), steps = Json::array();
  for (auto lowest = stack.slabs.begin() + 1; lowest != stack.slabs.end();) {
    const auto above =
        std::find_if(lowest, stack.slabs.end(), [&](const Slab& slab) { return slab.layer != lowest->layer; });
    layers.push_back(layer_json({lowest, above}));
    lowest = above;
  }
  for (const Step& step : problem.steps) steps.push_back(step_json(step));
  const Cost cost = cost_of(problem, stack);
  return {{"name", name},
          {"temperature_K", stack.temperature},
          {"substrate", layer_json(std::span(stack.slabs).first(1))},
          {"wafer", problem.sample.wafer ? Json(problem.sample.wafer->material.name) : Json()},
          {"layers", layers},
          {"steps", steps},
          {"threading", {{"count", cost.top_ends}, {"density_cm2", cost.density}}},
          {"cost",
           {{"estimated_s", estimate.seconds},
            {"estimated_bytes", std::llround(estimate.bytes)},
            {"collisions", estimate.work.collisions},
            {"misfit_length_nm", estimate.work.misfit_length},
            {"cell_nm", stack.cell_size},
            {"lines", problem.lines.size()},
            {"line_length_nm", {cost.start_length, cost.end_length}},
            {"duration_s", cost.duration},
            {"interfaces", count_interfaces(stack)},
            {"elastic", problem.physics.elastic},
            {"elastic_solver", problem.numerics.elastic_solver == ElasticSolver::fe ? "fe" : "spectral"},
            {"refine", problem.numerics.refine}}},
          {"warnings", warnings_of(problem, estimate)}};
}

}  // namespace

void check_command(const JobSource& source, Format format) {
  const CheckedJob job(source);
  const Problem& problem = job.problem();
  const Stack stack = final_stack(problem.sample, problem.steps);
  const v1::JobSpec spec = resolve(job.spec());
  const CostEstimate estimate = estimate_cost(problem);
  if (format == Format::json) return print_json(check_json(spec.name(), problem, stack, estimate));
  std::cout << escaped(spec.name()) << "\n\n"
            << describe_stack(problem, stack) << '\n'
            << describe_recipe(spec, problem.steps) << '\n'
            << describe_cost(problem, stack, estimate) << '\n';
  for (const std::string& warning : warnings_of(problem, estimate))
    std::cout << "Warning: " << escaped(warning) << '\n';
  std::cout << escaped(source.path.string()) << " is valid.\n";
}

}  // namespace epidis
