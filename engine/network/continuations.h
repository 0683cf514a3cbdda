#pragma once

#include <algorithm>
#include <vector>

#include "engine/core/geometry.h"
#include "engine/network/line.h"

namespace epidis {

/// The dislocation that continues straight down from each anchor. It has no nodes, so no search of segments finds it.
class Continuations {
 public:
  Continuations(const Network& network, double cell_size) : cell_size_(cell_size) {
    for (const Line& line : network) {
      if (line.start == LineEnd::anchor) anchors_.push_back(line.nodes.front().position);
      if (line.end == LineEnd::anchor) anchors_.push_back(line.nodes.back().position);
    }
    std::ranges::sort(anchors_, std::ranges::greater(), [](const Vector3& anchor) { return anchor.z(); });
  }

  /// To the nearest that runs down past `point`.
  [[nodiscard]] double distance(const Vector3& point) const {
    constexpr double rounding = 1e-6;
    double nearest = INFINITY;
    for (const Vector3& anchor : anchors_) {
      if (anchor.z() <= point.z() + rounding) break;
      nearest = std::min(nearest, nearest_image(point - anchor, cell_size_).head<2>().norm());
    }
    return nearest;
  }

 private:
  double cell_size_;
  std::vector<Vector3> anchors_;  ///< The highest first.
};

}  // namespace epidis
