#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "engine/network/line.h"

namespace epidis {

/// The vacancies in the crystal around the lines.
class VacancyField {
 public:
  explicit VacancyField(const Problem& /*problem*/) {}

  /// Sets each node's `ambient_potential` for the coming move.
  void prepare(Network& /*network*/, const Stack& /*stack*/) {}
  [[nodiscard]] double longest_step() const { return INFINITY; }
  /// Takes up what the nodes have `emitted`, and diffuses. `stack` is that at the end of the step.
  void advance(const Network& /*network*/, const Stack& /*stack*/, double /*time_step*/) {}
  [[nodiscard]] std::vector<std::string> warnings() const { return {}; }
};

}  // namespace epidis
