#pragma once

#include <vector>

#include "engine/mobility/vacancy_field.h"

namespace epidis {

/// How far a party is to go. It stops sooner if its background or its image stress is out of date.
struct Errand {
  double until = 0;
  bool one_step = false;
  bool may_sleep = false;
  double exit_radius = 0;
  std::size_t line_count = 1;
  bool may_rest = false;  ///< See `ReposeRule`.
};

/// What happened on an errand.
struct Outcome {
  int steps = 0;
  long line_steps = 0;
  double length = 0;  ///< A burst of glide can take less time than shows on the clock.
  double travel = 0;  ///< How much further than the surface any line moved.
  std::vector<Emission> emissions;
  bool held = false;  ///< See `StallGuard`.
  bool cut_through = false;
  double segment_seconds = 0;
  double motion_seconds = 0;
};

}  // namespace epidis
