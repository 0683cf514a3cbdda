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
    for (std::size_t i = 0; i < network.size(); ++i) {
      if (network[i].start == LineEnd::anchor) anchors_.push_back({network[i].nodes.front().position, i});
      if (network[i].end == LineEnd::anchor) anchors_.push_back({network[i].nodes.back().position, i});
    }
    std::ranges::sort(anchors_, std::ranges::greater(), [](const Anchor& anchor) { return anchor.position.z(); });
  }

  /// Calls `found` with the line and the distance of each one that runs down past `point`.
  template <class Found>
  void passing(const Vector3& point, const Found& found) const {
    for (const Anchor& anchor : anchors_) {
      if (anchor.position.z() <= point.z()) return;
      found(anchor.line, nearest_image(point - anchor.position, cell_size_).head<2>().norm());
    }
  }

 private:
  struct Anchor {
    Vector3 position;
    std::size_t line;
  };

  double cell_size_;
  std::vector<Anchor> anchors_;  ///< The highest first.
};

}  // namespace epidis
