#pragma once

#include <Eigen/SparseCore>

#include <cstdint>
#include <vector>

#include "engine/fields/fe/brick.h"
#include "engine/fields/fe/octree.h"

namespace epidis::fe {

/// How the values at the nodes of an element follow from unknowns.
struct Element {
  std::vector<int> unknowns;                             ///< In ascending order.
  Eigen::SparseMatrix<double, Eigen::RowMajor> weights;  ///< A row for each node, a column for each of `unknowns`.

  /// The element made of `count` nodes in a row, from `first`.
  [[nodiscard]] Element part(int first, int count) const;
};

/// Continuous, periodic functions on an octree. A node that hangs on the side of a larger box follows that box.
class Space {
 public:
  explicit Space(const Octree& mesh);

  [[nodiscard]] int unknown_count() const { return static_cast<int>(grid_heights_.size()); }
  /// One for each cell of the mesh.
  [[nodiscard]] const std::vector<Element>& elements() const { return elements_; }
  [[nodiscard]] std::int64_t grid_height(int unknown) const { return grid_heights_[unknown]; }

 private:
  std::vector<Element> elements_;
  std::vector<std::int64_t> grid_heights_;
};

}  // namespace epidis::fe
