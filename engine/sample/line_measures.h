#pragma once

#include "engine/sample/problem.h"

namespace epidis {

[[nodiscard]] inline double length_of(const PlacedLine& line) {
  double length = 0;
  for (std::size_t node = 1; node < line.points.size(); ++node) {
    length += (line.points[node] - line.points[node - 1]).norm();
  }
  return length;
}

[[nodiscard]] inline int top_ends_of(const PlacedLine& line) {
  return static_cast<int>(line.start == LineEnd::top) + static_cast<int>(line.end == LineEnd::top);
}

}  // namespace epidis
