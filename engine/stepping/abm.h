#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "engine/stepping/correction.h"

namespace epidis {

/// The paper's explicit Adams–Bashforth–Moulton predictor and corrector, of fourth order, with Milne's estimate of the
/// error. It starts as the Euler–trapezoid method, and again whenever the nodes change. All nodes take every step.
class AbmStepper {
 public:
  using Forces = std::function<std::vector<LineForces>(const Network&, const Moment&)>;
  /// By line, then by node: what the velocities would amount to over the whole step of the recipe.
  using Rates = std::vector<std::vector<Vector3>>;

  /// Comes before the first time step of each step of the recipe.
  void restart(const Moment& now);

  /// Moves the lines by one time step, to the time `stop` at the latest, and returns its end.
  /// Throws `std::runtime_error` if no step is short enough.
  [[nodiscard]] Moment advance(Network& network, const Moment& start, double stop, const Forces& forces);

  template <class Archive>
  void serialize(Archive& archive) {
    archive(proposal_, times_, rates_, lines_);
  }

 private:
  double proposal_ = 0;
  std::deque<double> times_;  ///< Of the rates, from the start of the step in hand. The latest is first.
  std::deque<Rates> rates_;
  std::vector<Polyline> lines_;  ///< As the last step left them.
};

}  // namespace epidis
