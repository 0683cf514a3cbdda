#pragma once

#include "engine/network/line.h"
#include "engine/stepping/moment.h"

namespace epidis {

/// How far a node may be from where it belongs, across its line.
struct Tolerance {
  /// `length` is that of the line that the node stands for.
  Tolerance(double length, double refine);

  double climb;
  double glide;
};

/// The one rule for time steps. Each node proposes the length of its next step, from how far its last one strayed from
/// steady motion. The clock's step suits all but the most demanding few, whose quick changes the implicit step takes in
/// its stride. A node that proposes more takes only every second, fourth or eighth step, and so on.
class Pace {
 public:
  /// Comes before the first time step of each step of the recipe.
  void restart(Network& network, const Moment& now);

  /// The time at which the step that starts `now` is to end. It is at most `longest` long, and does not pass `stop`.
  [[nodiscard]] double next_time(const Moment& now, double stop, double longest) const;

  /// Lets `length` pass, up to `now`, and makes active the nodes whose turn it is, or `all`.
  void begin_step(Network& network, const Moment& now, double length, bool all);
  /// For active nodes whose turn it was not.
  void let_join(Network& network) const;
  /// Ends the step of each node that took part.
  void end_step(Network& network, const Moment& now);

  [[nodiscard]] double length() const { return length_; }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(proposal_, length_, count_);
  }

 private:
  double proposal_ = 0;
  double length_ = 0;  ///< Of the step in hand.
  std::uint64_t count_ = 0;
};

/// The longest time step that starts at `moment`. No estimate of error can foresee a threshold that is crossed late in
/// a step, or a line that an etch lays bare.
[[nodiscard]] double longest_step(const Moment& moment);

}  // namespace epidis
