#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "engine/core/quadrature.h"

namespace epidis {

/// Quadrature on [0, 1] along a segment that is `length` core radii long. The stress of the next segment rises as 1/s
/// toward their common node until the cut-off stops it, so the points of a long segment crowd toward its ends.
[[nodiscard]] inline std::vector<QuadraturePoint> segment_rule(double length) {
  static const std::array<std::vector<QuadraturePoint>, 3> rules{gauss_rule(2), gauss_rule(3), gauss_rule(4)};
  if (length < 2) return rules[0];
  const double reach = std::asinh(length / 2);
  std::vector<QuadraturePoint> half = rules[length < 8 ? 0 : length < 40 ? 1 : 2];
  double sum = 0;
  for (QuadraturePoint& point : half) {
    point = {std::sinh(point.at * reach) / length, point.weight * std::cosh(point.at * reach)};
    sum += point.weight;
  }
  std::vector<QuadraturePoint> rule;
  for (const auto& [at, weight] : half) rule.insert(rule.end(), {{at, weight / (2 * sum)}, {1 - at, weight / (2 * sum)}});
  return rule;
}

}  // namespace epidis
