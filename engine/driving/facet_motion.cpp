#include "engine/driving/facet_motion.h"

#include <algorithm>

#include "engine/core/stopwatch.h"
#include "engine/shape/history.h"
#include "engine/topology/escape.h"
#include "engine/topology/extension.h"
#include "engine/topology/footing.h"

namespace epidis {

FacetMotion::FacetMotion(const Moment& start, double exit_radius)
    : now_(start),
      exit_radius_(exit_radius),
      shape_time_(start.elapsed),
      turned_at_(-HUGE_VAL),
      stepper_(make_stepper(start.problem->numerics.integrator, start.step())),
      reactions_(*start.media) {}

double FacetMotion::surface_speed() const {
  const SurfaceStep& step = now_.problem->sample.shapes->plan().steps[now_.step_index];
  double fastest = step.common_rate.value_or(0);
  for (const FacetRate& facet : step.rates) fastest = std::max(fastest, facet.rate);
  return fastest;
}

void FacetMotion::prepare(Network& network) {
  set_temperature(network, now_.problem->sample, now_.stack.temperature);
  settle_on_facets(network, now_.stack, exit_radius_);
  // Glide would undo a turn at once, so the rule waits for new crystal.
  constexpr double least_growth = 0.25;
  const bool may_turn = (now_.elapsed - turned_at_) * surface_speed() > least_growth;
  if (may_turn) turned_at_ = now_.elapsed;
  const Clearances clearances = clearances_of(network, now_.stack.cell_size);
  for (std::size_t i = 0; i < network.size(); ++i) {
    const Resolution resolution = resolution_of(network[i], now_, network.size());
    remesh(network[i], resolution.spacing, now_.stack, clearances[i]);
    if (may_turn)
      turn_tips(network[i], now_.stack, *now_.media, now_.problem->physics, 0, resolution.boundary_layer > 0);
  }
  if (may_turn) settle_on_facets(network, now_.stack, exit_radius_);
  check_node_count(network);
}

double FacetMotion::step(Network& network, double limit, Tally& tally) {
  // An end keeps to the plane of its facet for a whole step, so it may overshoot an edge by about this much.
  const double longest_advance = exit_radius_ / 4, speed = surface_speed(), begun = now_.elapsed;
  const double count = network.empty() ? 1 : std::ceil((limit - begun) * speed / longest_advance);
  if (count > 1) limit = begun + (limit - begun) / count;

  const Stopwatch watch;
  const StepTaken taken = stepper_->advance(network, now_, limit, {exit_radius_, network.size(), &field_});
  tally.seconds.motion += watch.seconds();
  const ScopedTimer timer(tally.seconds.segments);
  now_ = taken.end;
  if ((now_.elapsed - shape_time_) * speed > footing_tolerance / 10 || (speed > 0 && now_.elapsed == limit)) {
    now_ = with_shape_of(shape_time_ = now_.elapsed);
  }
  bool changed = settle_on_facets(network, now_.stack, exit_radius_);
  changed = (now_.problem->physics.reactions && reactions_.apply(network, now_.stack)) || changed;
  field_.add_travel(std::max(taken.travel, (now_.elapsed - begun) * speed) + (changed ? exit_radius_ : 0));
  prepare(network);

  ++tally.steps;
  tally.line_steps += std::ssize(network);
  tally.held |= taken.held;
  tally.cut_through |= reactions_.lines_cut_through();
  return (now_.elapsed - begun) * speed + (changed ? exit_radius_ / 8 : 0);
}

bool settle_on_facets(Network& network, const Stack& stack, double exit_radius) {
  // A longer image would take over more of the image force, but reach other facets and lines more often.
  constexpr double mirrored_radii = 4;
  const bool changed = remove_escaped(network, stack);
  settle_ends(network, stack, mirrored_radii * exit_radius);
  return changed;
}

double farthest_drift(const Network& network) {
  double farthest = 0;
  for (const Line& line : network) {
    for (const Node& node : line.nodes) farthest = std::max(farthest, node.background.drift.norm());
  }
  return farthest;
}

}  // namespace epidis
