#include "engine/job/range_warnings.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/core/units.h"
#include "engine/sample/stack.h"

namespace epidis {
namespace {

using Warning = std::optional<std::string>;

/// GaN on AlN, at 2.4 %, still grows flat. Ge on Si, at 4 %, forms islands within a few atomic layers.
constexpr double largest_misfit = 3 * units::percent;

/// Closer than this many core radii, the cut-off at the core is no longer a small part of how two lines interact.
constexpr double least_spacing_in_cores = 10;

/// The sample with every layer that is ever grown, whether or not an etch removes it later.
Sample with_every_layer(const Problem& problem) {
  Sample sample = problem.sample;
  sample.shapes = nullptr;
  for (const Step& step : problem.steps) {
    if (step.layer) sample.layers.push_back(*step.layer);
  }
  return sample;
}

/// The size of the larger principal value in the plane.
double misfit_size(const Slab& slab) {
  const Strain& misfit = slab.misfit;
  return std::abs(misfit(0, 0) + misfit(1, 1)) / 2 + std::hypot((misfit(0, 0) - misfit(1, 1)) / 2, misfit(0, 1));
}

Warning large_misfit(const Stack& layers) {
  const Slab& worst = *std::ranges::max_element(layers.slabs, {}, misfit_size);
  if (misfit_size(worst) <= largest_misfit) return std::nullopt;
  return fmt::format(
      "The misfit of {} reaches {:.1f} %. Above {:g} % a real film forms islands, cracks or new dislocations, and "
      "Hooke's law fails; the model keeps it smooth, coherent and linear.",
      worst.layer_name(), misfit_size(worst) / units::percent, largest_misfit / units::percent);
}

Warning lines_in_another_orientation(const Problem& problem, const Stack& layers) {
  const auto turned =
      std::ranges::find_if(layers.slabs, [](const Slab& slab) { return slab.source && slab.source->epitaxy; });
  if (problem.lines.empty() || turned == layers.slabs.end()) return std::nullopt;
  return fmt::format(
      "A layer of {} is oriented differently from the substrate. Lines in it keep the substrate's Burgers vectors, "
      "whereas a real boundary would stop or change them.",
      turned->layer_name());
}

/// With steps, a wafer that causes no stress still sets the curvature.
Warning idle_wafer(const Problem& problem) {
  const Sample& sample = problem.sample;
  if (!sample.wafer || !problem.steps.empty() || sample.wafer->relaxed_at != sample.temperature) return std::nullopt;
  return fmt::format(
      "The wafer causes no stress, because the job stays at {:g} K, where the substrate is relaxed. Set "
      "substrate.relaxed_at to the temperature at which the substrate was grown.",
      sample.temperature);
}

/// The surface screens the field of a line beyond its depth, so the film's thickness is the range of the interaction.
Warning cell_narrower_than_film(const Problem& problem) {
  double top = starting_stack(problem.sample).top(), highest = top;
  for (const Step& step : problem.steps) {
    top += (step.layer ? step.layer->thickness : 0) - step.etch_depth;
    highest = std::max(highest, top);
  }
  if (problem.sample.shapes || highest <= problem.sample.cell_size * (1 + 1e-9)) return std::nullopt;
  return fmt::format(
      "The cell is too small for the film: lines interact over about its thickness, {:g} nm, so each feels its own "
      "copies {:g} nm away. Check the result in a larger cell.",
      highest, problem.sample.cell_size);
}

Warning cell_crowded(const Problem& problem) {
  const Sample& sample = problem.sample;
  double ends = 0, radius = 0;
  for (const PlacedLine& line : problem.lines) {
    ends += static_cast<double>(std::ranges::count(std::array{line.start, line.end}, LineEnd::top));
    const BurgersType type = burgers_type(sample.substrate.structure, line.burgers);
    const double length = sample.burgers(line.burgers, sample.temperature).norm();
    radius = std::max(radius, sample.substrate.core(type, length).radius);
  }
  const double spacing = sample.cell_size / std::sqrt(std::max(ends, 1.0));
  if (spacing >= least_spacing_in_cores * radius) return std::nullopt;
  return fmt::format(
      "The cell is too small for its lines: they are {:.2g} nm apart on average, which is under {:g} core radii, so "
      "elasticity describes them poorly. Use fewer lines or a larger cell.",
      spacing, least_spacing_in_cores);
}

Warning cell_narrow_for_loop(const Problem& problem) {
  for (std::size_t i = 0; i < problem.lines.size(); ++i) {
    const std::vector<Vector3>& points = problem.lines[i].points;
    if (problem.lines[i].pinned || points.front() != points.back()) continue;
    Eigen::AlignedBox2d box;
    for (const Vector3& point : points) box.extend(point.head<2>());
    if (box.sizes().maxCoeff() <= problem.sample.cell_size / 2) continue;
    return fmt::format(
        "The cell is too small for line {}: the loop is {:g} nm wide, so it is nearer to its copy in the next cell "
        "than "
        "to its own far side. For a lone loop use a cell of at least twice that width.",
        i + 1, box.sizes().maxCoeff());
  }
  return std::nullopt;
}

}  // namespace

std::vector<std::string> range_warnings(const Problem& problem) {
  const Sample every_layer = with_every_layer(problem);
  const Stack layers = starting_stack(every_layer);
  std::vector<Warning> found{large_misfit(layers), lines_in_another_orientation(problem, layers), idle_wafer(problem)};

  // The stress of a periodic array is exact in any cell. Only its motion stands for that of a whole wafer.
  const bool lines_move = !problem.steps.empty() && !std::ranges::all_of(problem.lines, &PlacedLine::pinned);
  if (lines_move && problem.physics.elastic) {
    found.insert(found.end(), {cell_narrower_than_film(problem), cell_crowded(problem), cell_narrow_for_loop(problem)});
  }
  std::vector<std::string> warnings;
  for (Warning& warning : found) {
    if (warning) warnings.push_back(std::move(*warning));
  }
  return warnings;
}

}  // namespace epidis
