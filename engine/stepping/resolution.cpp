#include "engine/stepping/resolution.h"

#include <algorithm>

#include "engine/forces/forces.h"
#include "engine/mobility/climb.h"

namespace epidis {

namespace {

/// Of the surface under which the line may have a boundary layer.
double level_rate(const Line& line, const Moment& moment) {
  if (!moment.stack.shape) return moment.step().growth_rate();
  for (const Exit& exit : exits_of(line)) {
    const Footing& footing = line.nodes[exit.node].footing;
    if (footing.lets_end_climb() && footing.rate != 0) return footing.rate;
  }
  return 0;
}

const Material& material_at_top(const Line& line, const Stack& stack) {
  if (!stack.shape || stack.grows) return *stack.slabs.back().material;
  return *stack.slab_at((line.start == LineEnd::top ? line.nodes.front() : line.nodes.back()).position).material;
}

}  // namespace

Resolution resolution_of(const Line& line, const Moment& moment, std::size_t line_count) {
  // Under a misfit of 1 %, a thinner boundary layer than this tilts a line by less than a quarter of a degree.
  constexpr double thinnest_layer = 0.01;
  const Stack& stack = moment.stack;
  const Material& material = material_at_top(line, stack);
  const double refine = moment.refine();
  const double radius = core_of(line, material).radius;

  const ClimbRates rates = climb_rates(line, material, stack, moment.problem->physics, line_count);
  const double tension =
      core_factor(line, material) * moment.media->of(material).energy_factor(line.burgers, Vector3::UnitZ());
  const double edge_part = std::max(line.burgers.head<2>().norm(), line.burgers.norm() / 2);
  const Step& step = moment.step();
  const double rate = level_rate(line, moment);
  const double layer = climb_length(rates, tension, edge_part, step.duration, std::abs(rate));
  const double buried = climb_length(rates, tension, edge_part, step.duration, 0);

  Resolution resolution;
  Spacing& spacing = resolution.spacing;
  spacing.coarsest = std::min(stack.cell_size, std::max(line.arc_lengths().back(), 8 * radius)) / (8 * refine);
  spacing.finest = std::min(2 * radius / refine, spacing.coarsest);
  spacing.at_top = spacing.at_facet = 4 * radius / refine;
  spacing.at_interface = std::max(buried / 2, 4 * radius) / refine;
  spacing.sag = 0.04 / (refine * refine);
  spacing.turn = 0.2 / refine;
  spacing.growth = 0.5 / refine;
  spacing.growth_at_top = 0.2 / refine;
  if (layer > thinnest_layer && !line.pinned) {
    resolution.boundary_layer = layer;
    resolution.riding_depth = rate != 0 ? 8 * layer : 0;
    spacing.at_top = std::min(spacing.at_top, layer / (5 * refine));
  }
  return resolution;
}

}  // namespace epidis
