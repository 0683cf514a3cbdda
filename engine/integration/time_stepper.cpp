#include "engine/integration/time_stepper.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "engine/core/geometry.h"
#include "engine/core/interruption.h"
#include "engine/integration/judgement.h"

namespace epidis {
namespace {

bool is_burst(double length, const Step& step) { return length < 1e-6 * step.duration; }

Brevity brevity_of(double length, const Step& step) {
  const double rise = length * std::abs(step.growth_rate());
  // An exit that rests is still lifted by the surface, which the nodes under it must not notice.
  if (is_burst(length, step) && rise < 5e-4) return Brevity::instant;
  return is_burst(length / 100, step) && rise < 0.015 ? Brevity::brief : Brevity::ordinary;
}

/// In the time that the clock shows.
Travels travels_of(const Network& network, const StepPlan& plan, const Changes& changes) {
  Travels travels(network.size());
  for (std::size_t line = 0; line < network.size(); ++line) {
    for (std::size_t i = 0; i < changes[line].size(); ++i) {
      travels[line].push_back(normal_part(changes[line][i].displacement, network[line].tangent(i)).norm() /
                              plan.lines[line].paces[i]);
    }
  }
  return travels;
}

void update_repose(Network& network, const StepPlan& plan, const Travels& travels, double length, bool burst) {
  for (std::size_t line = 0; line < network.size(); ++line) {
    for (std::size_t i = 0; i < travels[line].size(); ++i) {
      Repose& repose = network[line].nodes[i].repose;
      if (plan.lines[line].roles[i] == Role::resting) {
        if (repose.resting || repose.owed < 0) repose.owed += length;
        continue;
      }
      repose.owed -= (plan.lines[line].paces[i] - 1) * length;
      if (std::abs(repose.owed) < length / 100) repose.owed = 0;
      // Climb is lost in the rounding of a burst's steps.
      repose.speed = std::max(travels[line][i] / length, burst ? repose.speed : 0);
    }
  }
}

/// The share of a burst's step to take, or 1 if it is to be taken or refused as it is.
double share_to_take(const StepStart& start, const Changes& result, const Changes& errors) {
  constexpr double least_share = 0.2;
  const Judgement whole = judge(start, result, errors, true);
  const double share = std::min(whole.passes() ? 1 : std::min(0.9 / whole.error, 0.85 / whole.leap),
                                share_that_keeps_segments(start.network, result));
  return share > least_share ? share : 1;
}

}  // namespace

double longest_step(const Moment& moment) {
  const Step& step = moment.step();
  constexpr double temperature_change = 10, etch_depth = 2;
  double longest = step.duration * temperature_change / std::abs(step.end_temperature - step.start_temperature);
  if (step.growth_rate() > 0) longest = std::min(longest, std::max(1 / step.growth_rate(), 0.1 * moment.elapsed));
  if (step.growth_rate() < 0) longest = std::min(longest, -etch_depth / step.growth_rate());
  return longest / moment.refine();
}

double first_step(const Step& step) { return 1e-3 * std::min(step.duration, 1 / std::abs(step.growth_rate())); }

StepStart::StepStart(const Network& of_network, const Moment& at_moment, const Setting& in_setting,
                     std::span<const Vector3> held_points, const Focus& focus, const Pacing& pacing)
    : network(of_network),
      moment(at_moment),
      setting(in_setting),
      plan(network, moment, setting.line_count, held_points,
           focus.resting(network, moment.stack.cell_size, moment.refine()), pacing),
      clearances(clearances_of(network, moment.stack.cell_size)),
      forces(forces_on(network, moment)) {}

std::vector<LineForces> StepStart::forces_on(const Network& lines, const Moment& at) const {
  std::vector<LineForces> found =
      total_forces(lines, {at.stack, *at.media, at.problem->physics.elastic, at.refine(), setting.exit_radius,
                           setting.own_field, setting.firmness, plan.resting});
  for (const LineForces& line : found) {
    if (!std::ranges::all_of(line.forces, [](const Vector3& force) { return force.allFinite(); })) {
      throw std::runtime_error("a force on a line is not a finite number");
    }
  }
  if (at.problem->physics.elastic) add_glide_springs(lines, clearances, at.stack, found);
  return found;
}

TimeStepper::TimeStepper(const Step& step) : proposal_(first_step(step)), guard_(step.duration) {}

StepTaken TimeStepper::advance(Network& network, const Moment& start, double limit, const Setting& setting) {
  if (!setting.sheltered) proposal_ = std::min(proposal_, longest_step(start));
  const double longest = std::min(proposal_, limit - start.elapsed);
  // A node that a burst has woken did not feel it in all the time that it owes.
  const Pacing pacing{longest, is_burst(longest, start.step()) ? 200 : INFINITY};
  const StepStart state(network, start, setting, guard_.held(), focus_, pacing);
  begin(state);

  for (;;) {
    check_interruption();
    // Equal steps up to the limit leave no sliver at the end.
    const double count = std::ceil((limit - start.elapsed) / proposal_);
    const double full_length = (limit - start.elapsed) / count;
    if (!(full_length > 1e-20)) {
      throw std::runtime_error("the lines move too fast for any time step to follow them");
    }
    const bool burst = is_burst(full_length, start.step());
    std::optional<Attempt> tried =
        attempt(state, start.at(count == 1 ? limit : std::min(start.elapsed + full_length, limit)), full_length);
    // What fails a burst's step is mostly a relaxation so quick that a much shorter step would still take all of it.
    const double share = tried && burst && takes_long_steps() ? share_to_take(state, tried->result, tried->error) : 1;
    if (tried && share < 1) {
      for (Changes* changes : {&tried->result, &tried->error}) *changes = add_scaled(*changes, share - 1, *changes);
    }
    const double length = share * full_length;
    const Moment end = start.at(count == 1 && share == 1 ? limit : std::min(start.elapsed + length, limit));
    std::optional<Network> result = tried ? moved(network, tried->result, end) : std::nullopt;
    if (!tried || !result) {
      proposal_ = length * step_factor(INFINITY);
      continue;
    }

    const Judgement worst = judge(state, tried->result, tried->error, burst);
    const double factor = std::min(step_factor(worst.error), std::max((worst.leap > 1 ? 0.5 : 0.85) / worst.leap, 0.1));
    proposal_ = factor > 1 ? std::max(proposal_, length * factor) : length * factor;
    if (!worst.passes()) continue;
    // A step that was only taken in part was nearly right as it was.
    if (share < 1) proposal_ = full_length * std::pow(share, 0.1);
    accept(*result, length);
    network = std::move(*result);
    const double travel = std::max(worst.travel, std::abs(end.stack.top() - start.stack.top()));
    if (takes_long_steps()) {
      guard_.note_step(travel, worst.trouble);
      if (!setting.partial) guard_.observe(network, end.elapsed);
      const Travels travels = travels_of(network, state.plan, tried->result);
      focus_.observe(network, travels, brevity_of(proposal_, end.step()));
      update_repose(network, state.plan, travels, length, burst);
    }
    return {end, length, travel, !guard_.held().empty(), factor < 2 ? std::optional(worst.trouble) : std::nullopt};
  }
}

}  // namespace epidis
