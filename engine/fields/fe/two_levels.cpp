#include "engine/fields/fe/two_levels.h"

#include <cmath>

#include "engine/fields/ranks.h"

namespace epidis::fe {
namespace {

/// The smoother damps the eigenvalues from this fraction of the largest up.
constexpr double smoothed_from = 0.1;
/// Far more than real crystals take, since the count grows as one nears the limit of stability.
constexpr PetscInt iteration_limit = 5000;
/// Rounding lets the error fall no further.
constexpr double least_reduction = 1e-10;
/// PETSc has no reason for being stopped, and conjugate gradients never give this one.
constexpr KSPConvergedReason stopped = KSP_DIVERGED_NULL;

/// Makes a level's solver of the given type, with `inverse` as its preconditioner.
void set_up_level(KSP level, KSPType type, Mat matrix, Mat inverse) {
  PC preconditioner = nullptr;
  check(KSPSetType(level, type));
  check(KSPSetOperators(level, matrix, inverse));
  check(KSPGetPC(level, &preconditioner));
  check(PCSetType(preconditioner, PCMAT));
}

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
  check(KSPSetTolerances(level, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, levels.smoothing_degree));
}

PetscErrorCode judge(KSP /*solver*/, PetscInt iteration, double error, KSPConvergedReason* reason, void* context) {
  double& goal = *static_cast<double*>(context);
  if (iteration == 0) goal = std::max(goal, least_reduction * error);
  int stop = interruption_requested() ? 1 : 0;
  if (MPI_Bcast(&stop, 1, MPI_INT, 0, all_ranks()) != MPI_SUCCESS) return PETSC_ERR_MPI;
  *reason = KSP_CONVERGED_ITERATING;
  if (stop != 0) *reason = stopped;
  if (error <= goal) *reason = KSP_CONVERGED_ATOL;
  if (!std::isfinite(error)) *reason = KSP_DIVERGED_NANORINF;
  return 0;
}

}  // namespace

Shell::Shell(Eigen::Index rows, Eigen::Index columns, std::function<void(const Input&, Output)> map)
    : rows_(static_cast<PetscInt>(rows)), columns_(static_cast<PetscInt>(columns)), map_(std::move(map)) {
  check(MatCreateShell(all_ranks(), rows_, columns_, PETSC_DETERMINE, PETSC_DETERMINE, this, matrix_.place()));
  check(MatShellSetOperation(matrix_, MATOP_MULT, reinterpret_cast<void (*)()>(multiply)));
}

PetscErrorCode Shell::multiply(Mat matrix, Vec input, Vec output) {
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

int solve_on_two_levels(const Levels& levels, const Input& forces, const Output& displacements, double tolerance) {
  // A smoother amplifies any eigenvalue that its estimate has missed, and the preconditioner is then indefinite.
  KSPConvergedReason reason = KSP_DIVERGED_INDEFINITE_PC;
  PetscInt iterations = 0;
  for (int attempt = 0; attempt < 4 && reason == KSP_DIVERGED_INDEFINITE_PC; ++attempt) {
    Owned<KSP, KSPDestroy> solver;
    double goal = tolerance;
    check(KSPCreate(all_ranks(), solver.place()));
    check(KSPSetOperators(solver, levels.matrix, levels.matrix));
    check(KSPSetType(solver, KSPCG));
    // With a preconditioner close to the inverse, this norm of the residual is the energy norm of the error.
    check(KSPSetNormType(solver, KSP_NORM_NATURAL));
    check(KSPSetTolerances(solver, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, iteration_limit));
    check(KSPSetConvergenceTest(solver, judge, &goal, nullptr));
    set_up_cycle(solver, levels, 1.1 * std::pow(1.5, attempt));
    solve_into(solver, forces, displacements);
    check(KSPGetConvergedReason(solver, &reason));
    check(KSPGetIterationNumber(solver, &iterations));
  }
  if (reason == stopped) throw Interrupted();
  if (reason < 0) throw FailedTogether("the finite element solution did not converge");
  return iterations;
}

}  // namespace epidis::fe
