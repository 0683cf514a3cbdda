#include "engine/scheduling/party.h"

#include <algorithm>
#include <cmath>

#include "engine/core/stopwatch.h"
#include "engine/scheduling/lag_limits.h"
#include "engine/scheduling/repose.h"
#include "engine/topology/escape.h"
#include "engine/topology/extension.h"

namespace epidis {

Party::Party(const Moment& start) : now(start), director_(start), reactions_(*start.media) {}

std::unique_ptr<Party> Party::offshoot() const {
  auto party = std::make_unique<Party>(now);
  party->director_.follow(director_);
  party->reactions_ = reactions_;
  party->image = image;
  return party;
}

void Party::learn_from(const Party& other) {
  reactions_.learn_from(other.reactions_);
  image = {std::max(image.travel, other.image.travel), std::min(image.interval, other.image.interval)};
  std::ranges::copy(other.excursion.origins, std::back_inserter(excursion.origins));
  field.add_travel(INFINITY);
  excursion.travel += other.excursion.travel;
  if (asleep() || other.asleep()) rouse();
}

void Party::prepare(Network& lines, std::size_t line_count) const {
  const Physics& physics = now.problem->physics;
  const double rate = now.step().growth_rate();
  const Clearances clearances = clearances_of(lines, now.stack.cell_size);
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const Resolution resolution = resolution_of(lines[i], now, line_count);
    remesh(lines[i], resolution.spacing, now.stack, clearances[i]);
    turn_tips(lines[i], now.stack, *now.media, physics, rate, resolution.boundary_layer > 0);
  }
  check_node_count(lines);
}

bool Party::change_topology(Network& lines) {
  const bool escaped = remove_escaped(lines, now.stack);
  const bool reacted = now.problem->physics.reactions && reactions_.apply(lines, now.stack);
  return escaped || reacted;
}

Outcome Party::run(Network& lines, const Errand& errand) {
  Outcome outcome;
  bool any_change = false;
  for (;;) {
    const Stopwatch watch;
    const Situation situation{
        lines, now, errand, {errand.exit_radius, errand.line_count, &field, firmness_, asleep()}, reactions_, outcome};
    const std::optional<StepTaken> ahead = director_.run_ahead(situation);
    const StepTaken taken = ahead ? *ahead : director_.move(situation);
    outcome.motion_seconds += watch.seconds();
    const ScopedTimer timer(outcome.segment_seconds);
    const double rise = std::abs(taken.end.stack.top() - now.stack.top());
    now = taken.end;
    const bool changed = change_topology(lines);
    any_change = any_change || changed;
    const bool woke = ReposeRule(now).apply(lines, errand.may_rest && reaches_top(lines));

    const double gone = taken.travel - rise + (changed ? errand.exit_radius : 0);
    field.add_travel(rise + gone);
    image.travel += rise + gone;
    excursion.travel += gone;
    outcome.travel += gone;
    outcome.length += taken.length;
    outcome.held = outcome.held || taken.held;
    // What growth alone does to the image stress can wait for the end of the interval.
    const bool outran_images = now.problem->physics.elastic && image.due() && outcome.travel >= errand.exit_radius;
    const bool outdated = outran_images || woke || !has_leeway(lines);
    if (errand.one_step ? !ahead : now.elapsed == errand.until || outdated) break;
    prepare(lines, errand.line_count);
  }
  adapt_firmness(lines);
  outcome.cut_through = reactions_.lines_cut_through();
  if (errand.may_sleep && now.elapsed == errand.until && !any_change && !outcome.held)
    consider_sleep(lines, outcome.length);
  return outcome;
}

/// Many neighbours together can hold a line more stiffly than the nearest alone. It then swings from round to round.
void Party::adapt_firmness(const Network& lines) {
  Vector3 drift = Vector3::Zero();
  double leeway = 0;
  for (const Line& line : lines) {
    for (std::size_t i = 0; i < line.nodes.size(); ++i) {
      drift += line.length_at(i) * line.nodes[i].background.drift;
      leeway += line.length_at(i) * line.nodes[i].background.leeway;
    }
  }
  constexpr double most_firmness = 32;
  const double returned = -drift.dot(last_drift_);
  // A firmer pull holds back real glide too, so a small swing is left alone.
  const bool swings =
      drift.norm() > leeway / 20 && returned > last_drift_.squaredNorm() / 2 && returned > drift.squaredNorm() / 8;
  firmness_ = std::clamp(firmness_ * (swings ? 2 : 0.9), 1.0, most_firmness);
  last_drift_ = drift;
}

void Party::consider_sleep(const Network& lines, double watched_for) {
  const Step& step = now.step();
  if (step.growth_rate() < 0 || step.end_temperature != step.start_temperature) return;
  if (step.growth_rate() > 0 && reaches_top(lines)) return;
  double moved = 0;
  for (const Line& line : lines) {
    for (const Node& node : line.nodes) {
      if (node.repose.resting) return;
      moved = std::max(moved, node.background.drift.norm());
    }
  }
  const double unnoticed = 0.1 / std::pow(now.refine(), 2), speed = moved / watched_for;
  const bool at_rest = speed * step.duration < unnoticed / 100;
  // Slow motion may gather speed, so its nap is bounded by the time for which it has not.
  const double length = at_rest ? INFINITY : std::min(unnoticed / speed, 3 * now.elapsed);
  if (length > 2 * watched_for) nap_ = Nap{now.elapsed, now.elapsed + length};
}

void Party::rouse() {
  nap_.reset();
  image.travel = image.interval;
}

Outcome Party::catch_up(Network& lines, const Errand& errand) {
  const Moment present = now;
  Outcome outcome;
  if (nap_ && std::isfinite(nap_->until) && nap_->since < present.elapsed) {
    now = present.at(nap_->since);
    outcome = run(lines, {present.elapsed, false, false, errand.exit_radius, errand.line_count});
    now = present;
  }
  rouse();
  return outcome;
}

}  // namespace epidis
