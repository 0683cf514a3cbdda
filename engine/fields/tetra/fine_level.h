#pragma once

#include "engine/fields/fe/two_levels.h"
#include "engine/fields/tetra/equations.h"
#include "engine/fields/tetra/share.h"
#include "engine/fields/tetra/stiffness_operator.h"

namespace epidis::tetra {

/// The quadratic equations, spread over the ranks. All ranks make and use it together, each with the nodes that it
/// owns.
class FineLevel {
 public:
  FineLevel(const Equations& equations, const Share& share);

  void multiply(const fe::Input& displacements, fe::Output forces) const;
  /// By the inverse of each node's own block of the matrix.
  void divide(const fe::Input& forces, fe::Output displacements) const;

 private:
  std::span<const double> springs_;
  std::vector<PetscInt> ghosts_;  ///< The nodes of other ranks that its elements have.
  StiffnessOperator stiffness_;
  std::vector<Matrix3> inverses_;
  /// Its own nodes and then the ghosts. They are the arrays of the two vectors.
  mutable Eigen::VectorXd given_, found_;
  fe::Owned<Vec, VecDestroy> given_vector_, found_vector_;
};

}  // namespace epidis::tetra
