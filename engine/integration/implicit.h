#pragma once

#include "engine/integration/line_step.h"

namespace epidis {

/// What a time step did.
struct StepTaken {
  Moment end;
  double travel = 0;  ///< The farthest that the surface or any line moved.
};

/// An adaptive, linearly implicit integrator of second order: one Euler step and two of half the length give both the
/// error and, by extrapolation, the result. Make a new one for each step of the recipe.
class ImplicitIntegrator {
 public:
  explicit ImplicitIntegrator(const Step& step);

  /// Moves the lines by one time step from `start`, to the time `limit` at the latest.
  /// Throws `std::runtime_error` if no step is short enough, or a force is not finite.
  StepTaken advance(Network& network, const Moment& start, double limit, double exit_radius);

 private:
  double proposal_;
};

}  // namespace epidis
