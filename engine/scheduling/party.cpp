#include "engine/scheduling/party.h"

#include <algorithm>
#include <cmath>

#include "engine/core/stopwatch.h"
#include "engine/topology/escape.h"
#include "engine/topology/extension.h"

namespace epidis {
namespace {

/// A step may take a whole leeway, so half of one is all that can be spent before it.
bool has_leeway(const Network& lines) {
  return std::ranges::all_of(lines, [](const Line& line) {
    return std::ranges::all_of(
        line.nodes, [](const Node& node) { return node.background.drift.norm() < node.background.leeway / 2; });
  });
}

}  // namespace

Party::Party(const Moment& start)
    : now(start), stepper_(make_stepper(start.problem->numerics.integrator, start.step())), reactions_(*start.media) {}

std::unique_ptr<Party> Party::offshoot() const {
  auto party = std::make_unique<Party>(now);
  party->stepper_->follow(*stepper_);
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
    const StepTaken taken = stepper_->advance(lines, now, errand.until,
                                              {errand.exit_radius, errand.line_count, &field, firmness_, asleep()});
    outcome.motion_seconds += watch.seconds();
    const ScopedTimer timer(outcome.segment_seconds);
    add_emissions(lines, outcome.emissions);
    const double rise = std::abs(taken.end.stack.top() - now.stack.top());
    now = taken.end;
    const bool changed = change_topology(lines);
    any_change = any_change || changed;

    const double gone = taken.travel - rise + (changed ? errand.exit_radius : 0);
    field.add_travel(rise + gone);
    image.travel += rise + gone;
    excursion.travel += gone;
    outcome.travel += gone;
    outcome.length += taken.length;
    outcome.held = outcome.held || taken.held;
    ++outcome.steps;
    outcome.line_steps += std::ssize(lines);
    const bool arrived = errand.one_step || now.elapsed == errand.until;
    // What growth alone does to the image stress can wait for the end of the interval.
    const bool outran_images = now.problem->physics.elastic && image.due() && outcome.travel >= errand.exit_radius;
    if (arrived || outran_images || !has_leeway(lines)) break;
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
  double moved = 0;
  for (const Line& line : lines) {
    if (step.growth_rate() > 0 && (line.start == LineEnd::top || line.end == LineEnd::top)) return;
    for (const Node& node : line.nodes) moved = std::max(moved, node.background.drift.norm());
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
