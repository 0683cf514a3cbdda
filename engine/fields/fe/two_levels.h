#pragma once

#include <functional>

#include "engine/fields/fe/petsc.h"

namespace epidis::fe {

using Input = Eigen::Map<const Eigen::VectorXd>;
using Output = Eigen::Map<Eigen::VectorXd>;

/// A linear map, as a PETSc matrix. The sizes, and what the map is given, are this rank's part.
class Shell {
 public:
  Shell(Eigen::Index rows, Eigen::Index columns, std::function<void(const Input&, Output)> map);

  operator Mat() const { return matrix_; }

 private:
  static PetscErrorCode multiply(Mat matrix, Vec input, Vec output);

  PetscInt rows_;
  PetscInt columns_;
  std::function<void(const Input&, Output)> map_;
  Owned<Mat, MatDestroy> matrix_;
};

struct Levels {
  Mat matrix;
  Mat jacobi;  ///< The inverse of its diagonal, which Chebyshev smoothing starts from.
  Mat coarse_inverse;
  Mat up;
  Mat down;
  PetscInt smoothing_degree;
};

/// Conjugate gradients with one cycle over the levels as preconditioner, to an error of `tolerance` in the energy norm.
/// Returns the number of iterations. All ranks throw `FailedTogether`, or `Interrupted` at the request of the first.
int solve_on_two_levels(const Levels& levels, const Input& forces, const Output& displacements, double tolerance);

}  // namespace epidis::fe
