#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "engine/core/geometry.h"

namespace epidis::tetra {

/// Finds the nearest of many things that repeat with the cell, each of which lies in a box. Using one is thread-safe.
class BoxSearch {
 public:
  /// Of the thing with this index, for the image of the point that is nearest to its box.
  using Cost = std::function<double(int index, const Vector3& image)>;

  struct Found {
    int index = -1;  ///< Negative if nothing costs less than the ceiling.
    Vector3 image = Vector3::Zero();
    double cost = 0;
  };

  BoxSearch(const std::vector<Box>& boxes, double cell_size);

  /// `cost` must be no less than `slope` times the distance to the thing's box.
  [[nodiscard]] Found cheapest(const Vector3& point, double ceiling, const Cost& cost, double slope = 1) const;

 private:
  struct Tree;
  std::shared_ptr<const Tree> tree_;
};

}  // namespace epidis::tetra
