#pragma once

#include <optional>
#include <vector>

#include "engine/scheduling/carried_fields.h"
#include "engine/scheduling/roster.h"

namespace epidis {

/// From one time at which all lines are on the same clock to the next.
struct Interval {
  Moment end;
  double length = 0;
  std::vector<Emission> emissions;
};

/// Moves the lines through one step of the recipe, each party of neighbours with time steps of its own.
///
/// A party sums its own field at each of its steps. The rest of the field is its background, which the nodes carry. In
/// a round each party gets a fresh background and then runs, until the interval's end or until it has moved too far for
/// that background. Those that stopped early go into another round, so a burst of glide costs the others nothing.
class Schedule {
 public:
  /// `network`, `images` and `tally` must outlive it.
  Schedule(Network& network, const Moment& start, ImageStress& images, Tally& tally);

  /// Runs one round, and returns the interval if that ends it. A new interval goes to the time `limit` at the latest,
  /// and lets lines sleep only if nothing but stress can set them moving.
  std::optional<Interval> run_round(double limit, bool may_sleep);
  /// Whether the lines are on different clocks.
  [[nodiscard]] bool in_interval() const { return interval_.has_value(); }

  /// Only a new schedule that starts where this one's interval does can be read into.
  template <class Archive>
  void serialize(Archive& archive) {
    bool begun = in_interval();
    archive(roster_, proposal_, wake_time_, begun);
    carried_.transfer(archive, now_);
    if (begun && !interval_) interval_ = Interval{now_, 0, {}};
    if (interval_) archive(interval_->end, interval_->emissions);
  }

 private:
  using Task = Outcome (Party::*)(Network& lines, const Errand& errand);

  [[nodiscard]] Interval begin_interval(double limit, bool may_sleep);
  [[nodiscard]] Interval end_interval();
  void wake_parties(bool all, Interval& interval);
  void advance_as_one(double limit, bool may_rest, Interval& interval);
  void advance_in_parties(const Errand& errand, Interval& interval);
  [[nodiscard]] double interval_end(double limit) const;

  [[nodiscard]] std::vector<std::size_t> behind(double time) const;
  /// Returns how far the backgrounds were out of date, over what is allowed. `watched` are the sleepers whose stress is
  /// checked.
  double run_first_round(const Errand& errand, std::vector<std::size_t> watched, Interval& interval);
  void run_further_round(Interval& interval);
  void prepare(std::span<const std::size_t> parties);
  void send(std::span<const std::size_t> parties, Task task, Errand errand, Interval& interval);

  Network& network_;
  Moment now_;
  ImageStress& images_;
  Tally& tally_;
  Roster roster_;
  CarriedFields carried_;
  double proposal_;       ///< For the length of an interval.
  double wake_time_ = 0;  ///< When the nodes that rest next take part.
  std::optional<Interval> interval_;
};

}  // namespace epidis
