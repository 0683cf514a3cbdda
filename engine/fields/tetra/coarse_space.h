#pragma once

#include "engine/fields/tetra/mesh.h"

namespace epidis::tetra {

/// The functions that are linear along each edge, except in flat elements: smoothing fails there, so they keep all
/// their nodes. Its unknowns are in the order of the nodes.
class CoarseSpace {
 public:
  explicit CoarseSpace(const Mesh& mesh);

  /// The value at a node is the mean of these two unknowns, which are the same if it is one itself.
  [[nodiscard]] std::array<int, 2> parents(int node) const { return parents_[node]; }
  [[nodiscard]] bool keeps(int node) const { return before_[node + 1] > before_[node]; }
  /// How many unknowns the nodes before this one have. It may be one past the last.
  [[nodiscard]] int count_before(int node) const { return before_[node]; }

  /// The unknowns of one element, and their gradients in terms of those of its nodes.
  struct Basis {
    int count = 0;
    std::array<int, 10> unknowns{};
    Eigen::Matrix<double, 10, 10> weights = Eigen::Matrix<double, 10, 10>::Zero();  ///< By node, then by unknown.
  };
  [[nodiscard]] Basis basis(const Element& element) const;

 private:
  std::vector<int> before_;
  std::vector<std::array<int, 2>> parents_;
};

}  // namespace epidis::tetra
