#pragma once

#include <memory>
#include <optional>

#include "engine/integration/time_stepper.h"
#include "engine/scheduling/closeup.h"
#include "engine/scheduling/errand.h"
#include "engine/topology/reactions.h"

namespace epidis {

/// A party in the middle of an errand.
struct Situation {
  Network& lines;
  const Moment& now;
  const Errand& errand;
  Setting setting;
  const Reactions& reactions;
  Outcome& outcome;  ///< Gets the steps and the emissions.
};

/// Decides which of a party's nodes take its next time steps: all, or those of a `Closeup`.
class Director {
 public:
  explicit Director(const Moment& start);

  /// One step of all the lines, or several around a burst of glide.
  StepTaken move(const Situation& party);
  /// A buried place that needs shorter steps than the rest takes them ahead of the party's clock, and then waits.
  /// Returns nothing if there is no such place, or once it is far enough ahead.
  std::optional<StepTaken> run_ahead(const Situation& party);

  [[nodiscard]] double proposal() const { return stepper_->proposal(); }
  /// Goes on from where `other` is, with some of its lines.
  void follow(const Director& other);

  template <class Archive>
  void serialize(Archive& archive) {
    archive(*stepper_, *buried_stepper_, buried_place_, buried_clock_, closeup_steps_, closeup_rise_);
  }

 private:
  std::optional<StepTaken> follow_burst(const Situation& party);

  std::unique_ptr<TimeStepper> stepper_;
  std::unique_ptr<TimeStepper> buried_stepper_;
  std::optional<Vector3> buried_place_;
  double buried_clock_ = 0;
  int closeup_steps_ = 0;    ///< Of a burst, since all the lines took one,
  double closeup_rise_ = 0;  ///< and how far the surface rose in those.
};

}  // namespace epidis
