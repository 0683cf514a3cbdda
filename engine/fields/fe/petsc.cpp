#include "engine/fields/fe/petsc.h"

#include <cstdlib>
#include <stdexcept>
#include <string>

#include "engine/core/interruption.h"

namespace epidis::fe {
namespace {

class PetscRuntime {
 public:
  PetscRuntime() {
    // One process needs neither Open MPI's daemon nor its search for network hardware.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self,vader", 0);
    check(PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr));
    check(PetscOptionsSetValue(nullptr, "-skip_petscrc", nullptr));
    // MUMPS's ordering PORD is repeatable and, unlike METIS, leaves SIGTERM alone.
    check(PetscOptionsSetValue(nullptr, "-mat_mumps_icntl_7", "4"));
    check(PetscInitializeNoArguments());
    check(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
  }
  PetscRuntime(const PetscRuntime&) = delete;
  PetscRuntime& operator=(const PetscRuntime&) = delete;
  ~PetscRuntime() { PetscFinalize(); }
};

}  // namespace

void start_petsc() { static const PetscRuntime runtime; }

void check(PetscErrorCode code) {
  if (code == 0) return;
  const char* text = nullptr;
  PetscErrorMessage(code, &text, nullptr);
  throw std::runtime_error("the finite element solver failed: " + std::string(text != nullptr ? text : "PETSc error"));
}

void end_on_interruption(KSP solver) {
  const auto monitor = [](KSP running, PetscInt /*iteration*/, PetscReal /*norm*/, void* /*context*/) {
    return interruption_requested() ? KSPSetTolerances(running, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, 0) : 0;
  };
  check(KSPMonitorSet(solver, monitor, nullptr, nullptr));
}

void solve_into(KSP solver, const Eigen::Ref<const Eigen::VectorXd>& load, Eigen::Ref<Eigen::VectorXd> solution) {
  const auto size = static_cast<PetscInt>(load.size());
  Owned<Vec, VecDestroy> given, wanted;
  check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, size, load.data(), given.place()));
  check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, size, solution.data(), wanted.place()));
  {
    const Uninterrupted whole;
    check(KSPSolve(solver, given, wanted));
  }
  check_interruption();
  if (!solution.allFinite()) throw std::runtime_error("the finite element solution is not finite");
}

}  // namespace epidis::fe
