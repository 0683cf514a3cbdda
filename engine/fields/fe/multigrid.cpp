#include "engine/fields/fe/multigrid.h"

#include <cmath>
#include <functional>
#include <stdexcept>

#include "engine/fields/fe/petsc.h"

namespace epidis::fe {
namespace {

constexpr PetscInt smoothing_degree = 2;
/// The smoother damps the eigenvalues from this fraction of the largest up.
constexpr double smoothed_from = 0.1;
/// Far more than real crystals take, since the count grows as one nears the limit of stability.
constexpr PetscInt iteration_limit = 5000;

using Input = Eigen::Map<const Eigen::VectorXd>;
using Output = Eigen::Map<Eigen::VectorXd>;

/// A linear map, as a PETSc matrix.
class Shell {
 public:
  Shell(Eigen::Index rows, Eigen::Index columns, std::function<void(const Input&, Output)> map)
      : rows_(static_cast<PetscInt>(rows)), columns_(static_cast<PetscInt>(columns)), map_(std::move(map)) {
    check(MatCreateShell(PETSC_COMM_SELF, rows_, columns_, rows_, columns_, this, matrix_.place()));
    check(MatShellSetOperation(matrix_, MATOP_MULT, reinterpret_cast<void (*)()>(multiply)));
  }

  operator Mat() const { return matrix_; }

 private:
  static PetscErrorCode multiply(Mat matrix, Vec input, Vec output) {
    Shell* shell = nullptr;
    const double* given = nullptr;
    double* wanted = nullptr;
    // No exception may pass through PETSc.
    try {
      check(MatShellGetContext(matrix, &shell));
      check(VecGetArrayRead(input, &given));
      check(VecGetArrayWrite(output, &wanted));
      shell->map_(Input(given, shell->columns_), Output(wanted, shell->rows_));
      check(VecRestoreArrayWrite(output, &wanted));
      return VecRestoreArrayRead(input, &given);
    } catch (const std::bad_alloc&) {
      return PETSC_ERR_MEM;
    } catch (const std::exception&) {
      return PETSC_ERR_LIB;
    }
  }

  PetscInt rows_;
  PetscInt columns_;
  std::function<void(const Input&, Output)> map_;
  Owned<Mat, MatDestroy> matrix_;
};

/// Each weight acts on all three components.
Shell interpolating(const Weights& weights) {
  return {3 * weights.rows(), 3 * weights.cols(), [&weights](const Input& from, Output to) {
            NodalVectors::Map(to.data(), weights.rows(), 3).noalias() =
                weights * NodalVectors::Map(from.data(), weights.cols(), 3);
          }};
}

/// Makes a level's solver of the given type, with `inverse` as its preconditioner.
void set_up_level(KSP level, KSPType type, Mat matrix, Mat inverse) {
  PC preconditioner = nullptr;
  check(KSPSetType(level, type));
  check(KSPSetOperators(level, matrix, inverse));
  check(KSPGetPC(level, &preconditioner));
  check(PCSetType(preconditioner, PCMAT));
}

struct Levels {
  Mat matrix, jacobi, coarse_inverse, up, down;
};

/// The smoother reaches up to `margin` times its estimate of the largest eigenvalue.
void set_up_cycle(KSP solver, const Levels& levels, double margin) {
  PC cycle = nullptr;
  KSP level = nullptr;
  check(KSPGetPC(solver, &cycle));
  check(PCSetType(cycle, PCMG));
  check(PCMGSetLevels(cycle, 2, nullptr));
  check(PCMGSetInterpolation(cycle, 1, levels.up));
  check(PCMGSetRestriction(cycle, 1, levels.down));
  check(PCMGGetCoarseSolve(cycle, &level));
  set_up_level(level, KSPPREONLY, levels.coarse_inverse, levels.coarse_inverse);
  check(PCMGGetSmoother(cycle, 1, &level));
  set_up_level(level, KSPCHEBYSHEV, levels.matrix, levels.jacobi);
  check(KSPChebyshevEstEigSet(level, 0, smoothed_from, 0, margin));
  check(KSPSetTolerances(level, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, smoothing_degree));
}

}  // namespace

NodalVectors solve_by_multigrid(ElementOperator stiffness, const Weights& interpolation, LinearSystem& coarse,
                                NodalVectors forces, double tolerance) {
  start_petsc();
  const Eigen::Index size = forces.size(), coarse_size = 3 * interpolation.cols();
  const Weights restriction = interpolation.transpose();
  const Eigen::VectorXd scales = stiffness.diagonal().cwiseInverse();
  const Shell matrix(size, size, [&](const Input& from, Output to) { stiffness.apply(from.data(), to.data()); });
  const Shell jacobi(size, size, [&](const Input& from, Output to) { to = scales.cwiseProduct(from); });
  const Shell coarse_inverse(coarse_size, coarse_size, [&](const Input& from, Output to) { to = coarse.solve(from); });
  const Shell up = interpolating(interpolation), down = interpolating(restriction);

  const Levels levels{matrix, jacobi, coarse_inverse, up, down};

  forces.row(0).setZero();
  NodalVectors displacements(forces.rows(), 3);
  // A smoother amplifies any eigenvalue that its estimate has missed, and the preconditioner is then indefinite.
  KSPConvergedReason reason = KSP_DIVERGED_INDEFINITE_PC;
  for (int attempt = 0; attempt < 4 && reason == KSP_DIVERGED_INDEFINITE_PC; ++attempt) {
    Owned<KSP, KSPDestroy> solver;
    check(KSPCreate(PETSC_COMM_SELF, solver.place()));
    check(KSPSetOperators(solver, matrix, matrix));
    check(KSPSetType(solver, KSPCG));
    // With a preconditioner close to the inverse, this norm of the residual is the energy norm of the error.
    check(KSPSetNormType(solver, KSP_NORM_NATURAL));
    check(KSPSetTolerances(solver, 1e-10, tolerance, PETSC_DEFAULT, iteration_limit));
    end_on_interruption(solver);
    set_up_cycle(solver, levels, 1.1 * std::pow(1.5, attempt));
    solve_into(solver, Input(forces.data(), size), Output(displacements.data(), size));
    check(KSPGetConvergedReason(solver, &reason));
  }
  if (reason < 0) throw std::runtime_error("the finite element solution did not converge");
  return displacements;
}

}  // namespace epidis::fe
