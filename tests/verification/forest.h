#pragma once

#include <numbers>
#include <random>

#include "tests/verification/support.h"

namespace epidis::testing {

inline PlacedLine open_line(const std::string& burgers, std::vector<Vector3> points, LineEnd start, LineEnd end,
                            Structure structure = Structure::wurtzite) {
  PlacedLine line = joined_line(
      burgers, 1, [](double) { return Vector3::Zero(); }, structure);
  line.points = std::move(points);
  line.start = start;
  line.end = end;
  return line;
}

/// Alternate layers of GaN and AlN on AlN.
inline Problem superlattice(double cell_size, int layers, double thickness) {
  std::string text = "substrate.material = 'AlN'\ncell.size = '" + std::to_string(cell_size) + " nm'\n";
  for (int i = 0; i < layers; ++i) {
    text +=
        "[[layer]]\nthickness = '" + std::to_string(thickness) + " nm'\nmaterial = " + (i % 2 ? "'AlN'\n" : "'GaN'\n");
  }
  return job_from(text);
}

/// Threads that lean at random and bend under the surface, ten to a square of 396 nm. Their nodes crowd toward the
/// surface as they do in growth.
inline Problem forest(int count, int layers, int segments = 40) {
  const double cell = 396 * std::sqrt(count / 10.0), top = layers == 1 ? 300 : 5.0 * layers;
  Problem problem = superlattice(cell, layers, top / layers);
  std::mt19937 generator(1);
  const auto random = [&] { return static_cast<double>(generator()) / std::mt19937::max(); };
  for (int line = 0; line < count; ++line) {
    const double x = cell * random(), y = cell * random(), angle = 2 * std::numbers::pi * random();
    std::vector<Vector3> points;
    for (int i = segments; i >= 0; --i) {
      const double depth = std::pow(top + 31, static_cast<double>(i) / segments) - 1;
      const double lean = 0.12 * (depth + std::exp(-depth));
      points.emplace_back(x + lean * std::cos(angle), y + lean * std::sin(angle), top - depth);
    }
    problem.lines.push_back(open_line(line % 2 ? "1/3[2-1-10]" : "1/3[-1-123]", points, LineEnd::anchor, LineEnd::top));
  }
  return problem;
}

}  // namespace epidis::testing
