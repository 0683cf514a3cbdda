#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <vector>

namespace epidis {

struct QuadraturePoint {
  double at = 0;
  double weight = 0;
};

/// The Gauss–Legendre rule on [0, 1], in ascending order.
[[nodiscard]] inline std::vector<QuadraturePoint> gauss_rule(unsigned count) {
  std::vector<QuadraturePoint> rule;
  for (unsigned i = 0; i < count; ++i) {
    double x = -std::cos(std::numbers::pi * (i + 0.75) / (count + 0.5));
    double slope = 1;
    for (int iteration = 0; iteration < 6; ++iteration) {
      const double value = std::legendre(count, x);
      slope = count * (x * value - std::legendre(count - 1, x)) / (x * x - 1);
      x -= value / slope;
    }
    rule.push_back({(x + 1) / 2, 1 / ((1 - x * x) * slope * slope)});
  }
  return rule;
}

/// Points in [low, high] through which a polynomial interpolates a smooth function best.
[[nodiscard]] inline std::vector<double> chebyshev_nodes(int count, double low, double high) {
  std::vector<double> nodes(count);
  for (int i = 0; i < count; ++i) {
    nodes[i] = low + (high - low) * (1 - std::cos(std::numbers::pi * (i + 0.5) / count)) / 2;
  }
  return nodes;
}

/// The polynomial that is 1 at `nodes[index]` and 0 at the other nodes.
[[nodiscard]] inline double lagrange(std::span<const double> nodes, std::size_t index, double x) {
  double value = 1;
  for (std::size_t j = 0; j < nodes.size(); ++j) {
    if (j != index) value *= (x - nodes[j]) / (nodes[index] - nodes[j]);
  }
  return value;
}

}  // namespace epidis
