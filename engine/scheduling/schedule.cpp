#include "engine/scheduling/schedule.h"

#include <algorithm>
#include <utility>

#include "engine/core/parallel.h"
#include "engine/core/stopwatch.h"
#include "engine/scheduling/grouping.h"
#include "engine/scheduling/lag_limits.h"
#include "engine/scheduling/repose.h"

namespace epidis {
namespace {

void add_to_tally(std::span<const Outcome> outcomes, double seconds, Tally& tally) {
  int steps = 0;
  double on_segments = 0, on_motion = 0;
  for (const Outcome& outcome : outcomes) {
    steps = std::max(steps, outcome.steps);
    on_segments += outcome.segment_seconds;
    on_motion += outcome.motion_seconds;
    tally.line_steps += outcome.line_steps;
    tally.held = tally.held || outcome.held;
    tally.cut_through = tally.cut_through || outcome.cut_through;
  }
  if (on_motion == 0) return;
  tally.steps += steps;
  tally.seconds.segments += seconds * on_segments / (on_segments + on_motion);
  tally.seconds.motion += seconds * on_motion / (on_segments + on_motion);
}

}  // namespace

Schedule::Schedule(Network& network, const Moment& start, ImageStress& images, Tally& tally)
    : network_(network),
      now_(start),
      images_(images),
      tally_(tally),
      roster_(start, network.size()),
      carried_(images, tally.seconds),
      proposal_(first_step(start.step())) {}

std::optional<Interval> Schedule::run_round(double limit, bool may_sleep) {
  if (interval_) {
    run_further_round(*interval_);
  } else {
    interval_ = begin_interval(limit, may_sleep);
  }
  return behind(interval_->end.elapsed).empty() ? std::optional(end_interval()) : std::nullopt;
}

Interval Schedule::begin_interval(double limit, bool may_sleep) {
  Interval interval{now_, 0, {}};
  // What nodes owe must be made up before the recipe's next step.
  const bool may_rest = may_sleep && now_.elapsed + 2 * proposal_ < now_.step().duration;
  if (!may_rest || now_.elapsed >= wake_time_) {
    wake_nodes(network_);
    wake_time_ = now_.elapsed + ReposeRule(now_).longest_rest();
  }
  wake_parties(!may_sleep, interval);
  {
    const ScopedTimer timer(tally_.seconds.segments);
    form_parties(network_, roster_, now_);
  }
  if (roster_.size() == 1) {
    advance_as_one(limit, may_rest, interval);
  } else {
    advance_in_parties({.until = interval_end(limit), .may_sleep = may_sleep, .may_rest = may_rest}, interval);
  }
  return interval;
}

Interval Schedule::end_interval() {
  Interval interval = *std::exchange(interval_, std::nullopt);
  carried_.end_interval();
  images_.add_travel(std::abs(interval.end.stack.top() - now_.stack.top()));
  now_ = interval.end;
  set_temperature(network_, now_.problem->sample, now_.stack.temperature);
  check_node_count(network_);
  return interval;
}

void Schedule::wake_parties(bool all, Interval& interval) {
  if (network_.empty()) return;
  const LagLimits limits(network_, now_.stack, now_.refine());
  const std::vector<std::size_t> waking = roster_.select([&](const Party& party) {
    const bool stirred = party.sentinels.change > limits.tolerance(party.sentinels.size) / 2;
    return party.asleep() && (all || stirred || party.is_rested());
  });
  if (!waking.empty()) send(waking, &Party::catch_up, {}, interval);
}

void Schedule::advance_as_one(double limit, bool may_rest, Interval& interval) {
  run_first_round({.until = limit, .one_step = true, .may_rest = may_rest}, {}, interval);
  interval.end = roster_[0].now;
  proposal_ = roster_[0].proposal();
}

void Schedule::advance_in_parties(const Errand& errand, Interval& interval) {
  const double end = errand.until;
  interval.end = now_.at(end);
  const std::vector<std::size_t> sleepers = roster_.select(&Party::asleep);
  for (const std::size_t party : sleepers) roster_[party].now = interval.end;
  const double lag = run_first_round(errand, sleepers, interval);
  // Aims at half of the lag allowed. It is kept near what the other limits allow, or it would take long to come down.
  proposal_ = std::min({proposal_ / std::clamp(2 * lag, 0.5, 2.0), 2 * longest_step(now_),
                        2 * now_.step().duration / now_.problem->output.frames});
  interval.length = end - now_.elapsed;
}

double Schedule::interval_end(double limit) const {
  const double for_images = images_.longest_rise() / std::abs(now_.step().growth_rate());
  // Much less than this would be lost in the rounding of the clock.
  const double longest = std::max(std::min({proposal_, longest_step(now_), for_images}), 1e-12 * limit);
  const double count = std::ceil((limit - now_.elapsed) / longest);
  return count <= 1 ? limit : now_.elapsed + (limit - now_.elapsed) / count;
}

std::vector<std::size_t> Schedule::behind(double time) const {
  std::vector<std::size_t> parties = roster_.select([&](const Party& party) { return party.now.elapsed < time; });
  // Those with the shortest steps have the most to do, and go first.
  std::ranges::stable_sort(parties, {}, [&](std::size_t party) { return roster_[party].proposal(); });
  return parties;
}

double Schedule::run_first_round(const Errand& errand, std::vector<std::size_t> watched, Interval& interval) {
  const std::vector<std::size_t> parties = behind(errand.until);
  prepare(parties);
  std::ranges::copy(parties, std::back_inserter(watched));
  const double lag = carried_.refresh(network_, roster_, watched, now_);
  send(parties, &Party::run, errand, interval);
  return lag;
}

void Schedule::run_further_round(Interval& interval) {
  const double end = interval.end.elapsed;
  {
    const ScopedTimer timer(tally_.seconds.segments);
    join_parties(network_, roster_, now_, end);
  }
  const std::vector<std::size_t> parties = behind(end);
  prepare(parties);
  const std::size_t last = std::ranges::min(parties, {}, [&](std::size_t party) { return roster_[party].now.elapsed; });
  carried_.refresh_again(network_, roster_, parties, roster_[last].now);
  send(parties, &Party::run, {.until = end}, interval);
  interval.length = end - now_.elapsed;
}

void Schedule::prepare(std::span<const std::size_t> parties) {
  const ScopedTimer timer(tally_.seconds.segments);
  for_each_index(parties.size(), [&](std::size_t i) {
    Network lines = roster_.take_lines(network_, parties[i]);
    roster_[parties[i]].prepare(lines, network_.size());
    for (std::size_t k = 0; k < lines.size(); ++k) network_[roster_.members(parties[i])[k]] = std::move(lines[k]);
  });
}

void Schedule::send(std::span<const std::size_t> parties, Task task, Errand errand, Interval& interval) {
  errand.exit_radius = images_.exit_radius();
  errand.line_count = network_.size();
  const Stopwatch watch;
  std::vector<Network> lines(parties.size());
  std::vector<Outcome> outcomes(parties.size());
  for_each_index(parties.size(), [&](std::size_t i) {
    lines[i] = roster_.take_lines(network_, parties[i]);
    outcomes[i] = (roster_[parties[i]].*task)(lines[i], errand);
  });
  add_to_tally(outcomes, watch.seconds(), tally_);
  for (std::size_t i = 0; i < parties.size(); ++i) {
    const auto share = static_cast<double>(roster_.members(parties[i]).size()) /
                       static_cast<double>(std::max<std::size_t>(network_.size(), 1));
    images_.add_travel(share * outcomes[i].travel);
    interval.length = outcomes[i].length;
    std::ranges::copy(outcomes[i].emissions, std::back_inserter(interval.emissions));
  }
  roster_.put_back(network_, parties, lines);
}

}  // namespace epidis
