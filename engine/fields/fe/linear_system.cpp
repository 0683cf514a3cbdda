#include "engine/fields/fe/linear_system.h"

#include <algorithm>
#include <utility>

#include "engine/core/interruption.h"
#include "engine/fields/fe/petsc.h"

namespace epidis::fe {
namespace {

/// The blocks in each row of the upper triangle.
std::vector<PetscInt> row_lengths(int unknown_count, std::span<const Element> elements) {
  std::vector<std::vector<const Element*>> touching(unknown_count);
  for (const Element& element : elements) {
    for (const int unknown : element.unknowns) touching[unknown].push_back(&element);
  }
  std::vector<PetscInt> lengths;
  std::vector<int> last_row(unknown_count, -1);
  for (int row = 0; row < unknown_count; ++row) {
    int neighbours = 0;
    for (const Element* element : touching[row]) {
      for (const int column : element->unknowns) {
        if (column >= row && std::exchange(last_row[column], row) != row) ++neighbours;
      }
    }
    lengths.push_back(neighbours);
  }
  return lengths;
}

}  // namespace

struct LinearSystem::Petsc {
  Owned<Mat, MatDestroy> matrix;
  Owned<KSP, KSPDestroy> solver;
};

LinearSystem::LinearSystem(int unknown_count, int components, std::span<const Element> elements)
    : components_(components) {
  start_petsc();
  petsc_ = std::make_unique<Petsc>();
  const PetscInt size = unknown_count * components;
  const std::vector<PetscInt> lengths = row_lengths(unknown_count, elements);
  check(MatCreateSeqSBAIJ(PETSC_COMM_SELF, components, size, size, 0, lengths.data(), petsc_->matrix.place()));
  check(MatSetOption(petsc_->matrix, MAT_IGNORE_LOWER_TRIANGULAR, PETSC_TRUE));
  check(MatSetOption(petsc_->matrix, MAT_SPD, PETSC_TRUE));
  for (PetscInt k = 0; k < components; ++k) check(MatSetValue(petsc_->matrix, k, k, 1, ADD_VALUES));
}

LinearSystem::~LinearSystem() = default;

void LinearSystem::add(const Element& element, const Eigen::MatrixXd& matrix) {
  check_interruption();
  const Eigen::MatrixXd reduced = restricted(matrix, element.weights, components_);
  std::vector<PetscInt> indices(element.unknowns.begin(), element.unknowns.end());
  // PETSc passes over negative indices.
  std::ranges::replace(indices, 0, -1);
  const auto count = static_cast<PetscInt>(indices.size());
  check(MatSetValuesBlocked(petsc_->matrix, count, indices.data(), count, indices.data(), reduced.data(), ADD_VALUES));
}

void LinearSystem::factorise() {
  check(MatAssemblyBegin(petsc_->matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(petsc_->matrix, MAT_FINAL_ASSEMBLY));
  // A mesh graded toward points has small separators, so a direct solver is quick, and flat elements do not upset it.
  PC factorisation = nullptr;
  check(KSPCreate(PETSC_COMM_SELF, petsc_->solver.place()));
  check(KSPSetOperators(petsc_->solver, petsc_->matrix, petsc_->matrix));
  check(KSPSetType(petsc_->solver, KSPPREONLY));
  check(KSPSetErrorIfNotConverged(petsc_->solver, PETSC_TRUE));
  check(KSPGetPC(petsc_->solver, &factorisation));
  check(PCSetType(factorisation, PCCHOLESKY));
  check(PCFactorSetMatSolverType(factorisation, MATSOLVERMUMPS));
}

Eigen::MatrixXd LinearSystem::solve(Eigen::MatrixXd loads) {
  if (petsc_->solver == nullptr) factorise();
  loads.topRows(components_).setZero();
  Eigen::MatrixXd solutions(loads.rows(), loads.cols());
  for (Eigen::Index column = 0; column < loads.cols(); ++column) {
    solve_into(petsc_->solver, loads.col(column), solutions.col(column));
  }
  return solutions;
}

}  // namespace epidis::fe
