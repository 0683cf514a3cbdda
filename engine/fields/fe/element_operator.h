#pragma once

#include <memory>
#include <span>
#include <vector>

#include "engine/fields/fe/matrix_messages.h"

namespace epidis::fe {

/// Elements with the same stiffness matrix.
struct ElementGroup {
  Eigen::MatrixXd matrix;            ///< Symmetric, with the three displacements of a node next to each other.
  std::vector<std::size_t> members;  ///< Indices of elements.
};

/// The stiffness matrix of a mesh, applied element by element and never assembled. As in `LinearSystem`, the rows and
/// columns of unknown 0 are those of the identity. `groups` must outlive it.
class ElementOperator {
 public:
  ElementOperator(int unknown_count, std::span<const Element> elements, std::span<const ElementGroup> groups);
  /// From what `write` wrote on another rank.
  explicit ElementOperator(MessageReader& message);

  void write(MessageWriter& message) const;
  /// Leaves out all elements but those of one share, so that the products of all shares add up to the whole. The
  /// diagonal stays that of the whole.
  void keep_share(std::size_t share, std::size_t share_count);

  [[nodiscard]] const Eigen::VectorXd& diagonal() const { return diagonal_; }

  /// Uses every thread. The result does not depend on how many there are.
  void apply(const double* displacements, double* forces);

 private:
  /// Elements of one group, whose nodes follow each other.
  struct Batch {
    std::size_t group;
    Eigen::Index first_node;
    int element_count;
  };

  using Matrix = Eigen::Map<const Eigen::MatrixXd>;

  std::vector<Matrix> matrices_;                            ///< By group.
  std::shared_ptr<std::vector<Eigen::MatrixXd>> received_;  ///< What they refer to, if they came in a message.
  bool has_unknown_zero_ = true;
  std::vector<Batch> batches_;
  Weights to_nodes_;     ///< A row for each node of each element.
  Weights to_unknowns_;  ///< Its transpose.
  Eigen::VectorXd diagonal_;
  NodalVectors nodal_forces_;
};

}  // namespace epidis::fe
