#include "engine/scheduling/director.h"

#include <algorithm>

#include "engine/scheduling/lag_limits.h"
#include "engine/scheduling/repose.h"
#include "engine/topology/escape.h"

namespace epidis {
namespace {

/// After this many steps of a burst, or this much growth, all the lines take a step.
constexpr int most_closeup_steps = 48;
constexpr double most_closeup_rise = 0.05;

StepTaken take_step(TimeStepper& stepper, Network& lines, const Moment& from, double until, const Setting& setting,
                    Outcome& outcome) {
  StepTaken taken = stepper.advance(lines, from, until, setting);
  add_emissions(lines, outcome.emissions);
  ++outcome.steps;
  outcome.line_steps += std::ssize(lines);
  return taken;
}

bool would_change(Network lines, const Moment& now, Reactions reactions) {
  return remove_escaped(lines, now.stack) || (now.problem->physics.reactions && reactions.apply(lines, now.stack));
}

/// Moves the pieces for as long as the close-up holds, and `goes_on` says so of their steps so far.
template <class Condition>
StepTaken play(Closeup& closeup, TimeStepper& stepper, const Moment& from, double until, const Situation& party,
               const Condition& goes_on) {
  // A kink runs far along its line while it moves it little, so the close-up must soon be cut again.
  constexpr int most_steps = 16;
  Setting setting = party.setting;
  setting.own_field = &closeup.field;
  setting.partial = true;
  StepTaken sum{from};
  for (int count = 1;; ++count) {
    const StepTaken taken = take_step(stepper, closeup.lines, sum.end, until, setting, party.outcome);
    sum = {taken.end, sum.length + taken.length, sum.travel + taken.travel, sum.held || taken.held, taken.trouble};
    if (!goes_on(sum) || sum.end.elapsed == until || count == most_steps || sum.travel > closeup.leeway() / 2 ||
        !has_leeway(closeup.lines) || would_change(closeup.lines, sum.end, party.reactions)) {
      return sum;
    }
    closeup.adapt_segments(sum.end.stack);
  }
}

void add_owed(Network& lines, double time) {
  for (Line& line : lines) {
    for (Node& node : line.nodes) node.repose.owed += time;
  }
}

}  // namespace

Director::Director(const Moment& start)
    : stepper_(make_stepper(start.problem->numerics.integrator, start.step())),
      buried_stepper_(make_implicit_stepper(start.step())) {}

void Director::follow(const Director& other) {
  stepper_->follow(*other.stepper_);
  buried_stepper_->follow(*other.buried_stepper_);
  buried_place_ = other.buried_place_;
  buried_clock_ = other.buried_clock_;
}

StepTaken Director::move(const Situation& party) {
  if (std::optional<StepTaken> taken = follow_burst(party)) return std::move(*taken);
  if (closeup_steps_ > 0) stepper_->focus().widen();
  closeup_steps_ = 0;
  closeup_rise_ = 0;
  StepTaken taken = take_step(*stepper_, party.lines, party.now, party.errand.until, party.setting, party.outcome);
  if (taken.trouble && ReposeRule(taken.end).is_buried(*taken.trouble)) {
    buried_place_ = taken.trouble;
    if (buried_clock_ <= party.now.elapsed) buried_stepper_->follow(*stepper_);
  }
  return taken;
}

std::optional<StepTaken> Director::follow_burst(const Situation& party) {
  const auto may_go_on = [&](double rise) {
    return closeup_steps_ < most_closeup_steps && closeup_rise_ + rise < most_closeup_rise &&
           !stepper_->focus().fast_points().empty();
  };
  if (!may_go_on(0)) return std::nullopt;
  std::optional<Closeup> closeup = Closeup::around(stepper_->focus().fast_points(), party.lines,
                                                   *party.setting.own_field, party.now, party.errand.line_count);
  if (!closeup) return std::nullopt;
  const double top = party.now.stack.top();
  StepTaken taken = play(*closeup, *stepper_, party.now, party.errand.until, party, [&](const StepTaken& sum) {
    ++closeup_steps_;
    return may_go_on(sum.end.stack.top() - top);
  });
  closeup_rise_ += taken.end.stack.top() - top;
  add_owed(party.lines, taken.length);
  closeup->put_back(party.lines, taken.end.stack);
  return taken;
}

std::optional<StepTaken> Director::run_ahead(const Situation& party) {
  const Moment& now = party.now;
  const ReposeRule rule(now);
  // The lead is no longer than the stress of the rest may be left.
  const double lead = rule.longest_rest() / 4, start = std::max(buried_clock_, now.elapsed);
  const double until = std::min(now.elapsed + lead, party.errand.until);
  if (!buried_place_ || start >= std::min(now.elapsed + 0.75 * lead, until)) return std::nullopt;
  const std::span<const Vector3> fast_points = buried_stepper_->focus().fast_points();
  const bool narrow = !fast_points.empty() && closeup_steps_ < most_closeup_steps;
  const std::vector<Vector3> points =
      narrow ? std::vector(fast_points.begin(), fast_points.end()) : rule.motion_around(*buried_place_, party.lines);
  if (!narrow) buried_stepper_->focus().widen();
  std::optional<Closeup> closeup =
      Closeup::around(points, party.lines, *party.setting.own_field, now, party.errand.line_count);
  if (!closeup || reaches_top(closeup->lines)) {
    buried_place_.reset();
    return std::nullopt;
  }
  add_owed(closeup->lines, start - now.elapsed);
  StepTaken taken = play(*closeup, *buried_stepper_, now.at(start), until, party, [&](const StepTaken&) {
    closeup_steps_ = narrow ? closeup_steps_ + 1 : 0;
    return narrow != buried_stepper_->focus().fast_points().empty();
  });
  buried_clock_ = taken.end.elapsed;
  add_owed(closeup->lines, now.elapsed - buried_clock_);
  closeup->put_back(party.lines, now.stack);
  buried_stepper_->look_for_stall(party.lines, buried_clock_);
  if (taken.trouble) buried_place_ = taken.trouble;
  return StepTaken{now, 0, taken.travel, taken.held};
}

}  // namespace epidis
