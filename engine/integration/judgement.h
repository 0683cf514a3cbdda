#pragma once

#include "engine/integration/time_stepper.h"

namespace epidis {

/// How an attempt at a step went. Error and leap are relative to what is allowed.
struct Judgement {
  double error = 0;
  double leap = 0;
  double travel = 0;                  ///< The farthest that any line moved.
  Vector3 trouble = Vector3::Zero();  ///< Where error or leap is largest.

  [[nodiscard]] bool passes() const { return !(error > 1 || leap > 1); }
  void note(double node_error, double node_leap, const Vector3& position);
};

/// `burst` is whether the step is so short that it is part of a burst of glide.
[[nodiscard]] Judgement judge(const StepStart& start, const Changes& result, const Changes& errors, bool burst);

}  // namespace epidis
