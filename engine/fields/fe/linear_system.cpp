#include "engine/fields/fe/linear_system.h"

#include <petscksp.h>

#include <algorithm>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <utility>

namespace epidis::fe {
namespace {

void check(PetscErrorCode code) {
  if (code == 0) return;
  const char* text = nullptr;
  PetscErrorMessage(code, &text, nullptr);
  throw std::runtime_error("the finite element solver failed: " + std::string(text != nullptr ? text : "PETSc error"));
}

class PetscRuntime {
 public:
  PetscRuntime() {
    // One process needs neither Open MPI's daemon nor its search for network hardware.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self,vader", 0);
    check(PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr));
    check(PetscOptionsSetValue(nullptr, "-skip_petscrc", nullptr));
    check(PetscInitializeNoArguments());
    check(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
  }
  PetscRuntime(const PetscRuntime&) = delete;
  PetscRuntime& operator=(const PetscRuntime&) = delete;
  ~PetscRuntime() { PetscFinalize(); }
};

/// The entries in each row of the upper triangle.
std::vector<PetscInt> row_lengths(int unknown_count, int components, std::span<const Element> elements) {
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
    for (int k = 0; k < components; ++k) lengths.push_back(neighbours * components - k);
  }
  return lengths;
}

/// matrix × weights, with each weight acting on all components.
Eigen::MatrixXd times_weights(const Eigen::MatrixXd& matrix, const Element& element, Eigen::Index components) {
  Eigen::MatrixXd product = Eigen::MatrixXd::Zero(matrix.rows(), element.weights.cols() * components);
  for (Eigen::Index node = 0; node < element.weights.rows(); ++node) {
    for (decltype(element.weights)::InnerIterator entry(element.weights, node); entry; ++entry) {
      product.middleCols(entry.col() * components, components) +=
          entry.value() * matrix.middleCols(node * components, components);
    }
  }
  return product;
}

}  // namespace

struct LinearSystem::Petsc {
  Mat matrix = nullptr;
  KSP solver = nullptr;
  Vec load = nullptr;
  Vec solution = nullptr;

  ~Petsc() {
    VecDestroy(&solution);
    VecDestroy(&load);
    KSPDestroy(&solver);
    MatDestroy(&matrix);
  }
};

LinearSystem::LinearSystem(int unknown_count, int components, std::span<const Element> elements)
    : components_(components) {
  static const PetscRuntime runtime;
  petsc_ = std::make_unique<Petsc>();
  const PetscInt size = unknown_count * components;
  const std::vector<PetscInt> lengths = row_lengths(unknown_count, components, elements);
  check(MatCreateSeqSBAIJ(PETSC_COMM_SELF, 1, size, size, 0, lengths.data(), &petsc_->matrix));
  check(MatSetOption(petsc_->matrix, MAT_IGNORE_LOWER_TRIANGULAR, PETSC_TRUE));
  check(MatSetOption(petsc_->matrix, MAT_SPD, PETSC_TRUE));
  for (PetscInt k = 0; k < components; ++k) check(MatSetValue(petsc_->matrix, k, k, 1, ADD_VALUES));
}

LinearSystem::~LinearSystem() = default;

void LinearSystem::add(const Element& element, const Eigen::MatrixXd& matrix) {
  const Eigen::MatrixXd reduced =
      times_weights(times_weights(matrix, element, components_).transpose(), element, components_);
  std::vector<PetscInt> indices;
  for (const int unknown : element.unknowns) {
    // PETSc passes over negative indices.
    for (int k = 0; k < components_; ++k) indices.push_back(unknown == 0 ? -1 : unknown * components_ + k);
  }
  const auto count = static_cast<PetscInt>(indices.size());
  for (PetscInt row = 0; row < count; ++row) {
    check(MatSetValues(petsc_->matrix, 1, &indices[row], count - row, &indices[row], &reduced(row, row), ADD_VALUES));
  }
}

Eigen::MatrixXd LinearSystem::solve(Eigen::MatrixXd loads) {
  check(MatAssemblyBegin(petsc_->matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(petsc_->matrix, MAT_FINAL_ASSEMBLY));
  // A mesh graded toward points has small separators, so a direct solver is quick, and flat elements do not upset it.
  PC factorisation = nullptr;
  check(KSPCreate(PETSC_COMM_SELF, &petsc_->solver));
  check(KSPSetOperators(petsc_->solver, petsc_->matrix, petsc_->matrix));
  check(KSPSetType(petsc_->solver, KSPPREONLY));
  check(KSPSetErrorIfNotConverged(petsc_->solver, PETSC_TRUE));
  check(KSPGetPC(petsc_->solver, &factorisation));
  check(PCSetType(factorisation, PCCHOLESKY));
  check(PCFactorSetMatSolverType(factorisation, MATSOLVERMUMPS));
  check(PCFactorSetUpMatSolverType(factorisation));
  // MUMPS's own ordering by approximate minimum fill is repeatable and, unlike METIS, leaves SIGTERM alone.
  constexpr PetscInt ordering_control = 7, minimum_fill = 2;
  Mat factors = nullptr;
  check(PCFactorGetMatrix(factorisation, &factors));
  check(MatMumpsSetIcntl(factors, ordering_control, minimum_fill));
  check(MatCreateVecs(petsc_->matrix, &petsc_->solution, &petsc_->load));

  loads.topRows(components_).setZero();
  Eigen::MatrixXd solutions(loads.rows(), loads.cols());
  for (Eigen::Index column = 0; column < loads.cols(); ++column) {
    check(VecPlaceArray(petsc_->load, loads.col(column).data()));
    check(VecPlaceArray(petsc_->solution, solutions.col(column).data()));
    check(KSPSolve(petsc_->solver, petsc_->load, petsc_->solution));
    check(VecResetArray(petsc_->load));
    check(VecResetArray(petsc_->solution));
  }
  if (!solutions.allFinite()) throw std::runtime_error("the finite element solution is not finite");
  return solutions;
}

}  // namespace epidis::fe
