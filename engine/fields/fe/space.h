#pragma once

#include <cstdint>
#include <vector>

#include "engine/fields/fe/brick.h"
#include "engine/fields/fe/element.h"
#include "engine/fields/fe/octree.h"

namespace epidis::fe {

/// Continuous, periodic functions on an octree. A node that hangs on the side of a larger box follows that box.
class Space {
 public:
  Space(const Octree& mesh, Brick brick);

  [[nodiscard]] Brick brick() const { return brick_; }
  [[nodiscard]] int unknown_count() const { return static_cast<int>(grid_heights_.size()); }
  /// One for each cell of the mesh.
  [[nodiscard]] const std::vector<Element>& elements() const { return elements_; }
  [[nodiscard]] std::int64_t grid_height(int unknown) const { return grid_heights_[unknown]; }

 private:
  Brick brick_;
  std::vector<Element> elements_;
  std::vector<std::int64_t> grid_heights_;
};

}  // namespace epidis::fe
