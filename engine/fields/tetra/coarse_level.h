#pragma once

#include "engine/fields/fe/two_levels.h"
#include "engine/fields/tetra/equations.h"
#include "engine/fields/tetra/share.h"

namespace epidis::tetra {

/// The equations in the `CoarseSpace`, assembled over the ranks, which all make and use it together.
class CoarseLevel {
 public:
  CoarseLevel(const Equations& equations, const Share& share);

  /// How many numbers of a coarse vector this rank holds.
  [[nodiscard]] PetscInt size() const { return size_; }
  /// From it to the quadratic level.
  [[nodiscard]] Mat interpolation() const { return interpolation_; }
  /// Exactly while it is small, and else by one cycle of algebraic multigrid.
  void solve(const fe::Input& forces, fe::Output& displacements) const {
    fe::solve_into(solver_, forces, displacements);
  }

 private:
  PetscInt size_ = 0;
  fe::Owned<Mat, MatDestroy> matrix_, interpolation_;
  fe::Owned<KSP, KSPDestroy> solver_;
};

}  // namespace epidis::tetra
