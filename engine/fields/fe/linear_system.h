#pragma once

#include <memory>
#include <span>

#include "engine/fields/fe/element.h"

namespace epidis::fe {

/// Finite element equations that PETSc factorises, for a periodic field that is fixed only up to a constant: the
/// solution is zero at unknown 0. The first use starts PETSc, which is not thread-safe. A failure throws
/// `std::runtime_error`.
class LinearSystem {
 public:
  /// Each unknown of `elements` stands for `components` numbers in a row.
  LinearSystem(int unknown_count, int components, std::span<const Element> elements);
  LinearSystem(const LinearSystem&) = delete;
  LinearSystem& operator=(const LinearSystem&) = delete;
  ~LinearSystem();

  /// `matrix` is symmetric, and acts on the element's nodes.
  void add(const Element& element, const Eigen::MatrixXd& matrix);

  /// For each column of `loads`. The first call factorises, and no `add` may follow it.
  [[nodiscard]] Eigen::MatrixXd solve(Eigen::MatrixXd loads);

 private:
  void factorise();

  struct Petsc;
  std::unique_ptr<Petsc> petsc_;
  int components_;
};

}  // namespace epidis::fe
