#pragma once

#include <memory>

#include "engine/integration/time_stepper.h"
#include "engine/scheduling/tally.h"
#include "engine/topology/reactions.h"

namespace epidis {

/// Moves all the lines of a faceted crystal on one clock, through one step of the recipe.
class FacetMotion {
 public:
  FacetMotion(const Moment& start, double exit_radius);

  [[nodiscard]] const Moment& now() const { return now_; }

  /// Puts the ends on the facets, and adapts the segments. It comes before the first `step`.
  void prepare(Network& network);
  /// One time step, to `limit` at the latest. Returns how far the surface has moved, or what a change of topology
  /// counts as.
  double step(Network& network, double limit, Tally& tally);

  template <class Archive>
  void serialize(Archive& archive) {
    double elapsed = now_.elapsed;
    archive(elapsed, shape_time_, turned_at_, field_, reactions_, *stepper_);
    if (Archive::is_loading::value) now_ = with_shape_of(shape_time_).at(elapsed);
  }

 private:
  [[nodiscard]] Moment with_shape_of(double time) const { return {*now_.problem, *now_.media, now_.step_index, time}; }
  [[nodiscard]] double surface_speed() const;

  Moment now_;
  double exit_radius_;
  double shape_time_;  ///< That of the shape in `now_`, which is kept through a burst of glide.
  double turned_at_;   ///< When the rule of extension last acted.
  std::unique_ptr<TimeStepper> stepper_;
  OwnField field_;
  Reactions reactions_;
};

/// Removes what is outside the crystal, and gives each end on the surface its footing. Returns whether a line was cut
/// in two or removed.
bool settle_on_facets(Network& network, const Stack& stack, double exit_radius);

/// The farthest that a node has moved since its stress was worked out.
[[nodiscard]] double farthest_drift(const Network& network);

}  // namespace epidis
