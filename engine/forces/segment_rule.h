#pragma once

#include <cmath>
#include <vector>

#include "engine/core/quadrature.h"

namespace epidis {

/// Quadrature on [0, 1] along a segment that is `length` core radii long. The stress of the next segment rises as 1/s
/// toward their common node until the cut-off levels it, and the rule is exact for that as for a constant.
[[nodiscard]] inline std::vector<QuadraturePoint> segment_rule(double length) {
  static const std::vector<QuadraturePoint> plain = gauss_rule(2);
  if (length < 2.5) return plain;
  std::vector<QuadraturePoint> rule;
  const auto add_at_both_ends = [&](double distance, double width) {
    rule.insert(rule.end(), {{distance / length, width / length}, {1 - distance / length, width / length}});
  };
  add_at_both_ends(0.5, 1);
  // From there to the middle, panels that widen at most fivefold, each with a point at its logarithmic mean.
  const int count = static_cast<int>(std::ceil(std::log(length / 2) / std::log(5.0)));
  const double ratio = std::pow(length / 2, 1.0 / count);
  for (int panel = 0; panel < count; ++panel) {
    const double width = std::pow(ratio, panel) * (ratio - 1);
    add_at_both_ends(width / std::log(ratio), width);
  }
  return rule;
}

}  // namespace epidis
