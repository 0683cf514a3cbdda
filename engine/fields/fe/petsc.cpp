#include "engine/fields/fe/petsc.h"

#include <cstdlib>
#include <stdexcept>
#include <string>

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

void solve_into(KSP solver, const Eigen::Ref<const Eigen::VectorXd>& load, Eigen::Ref<Eigen::VectorXd> solution) {
  const auto size = static_cast<PetscInt>(load.size());
  Owned<Vec, VecDestroy> given, wanted;
  check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, size, load.data(), given.place()));
  check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, size, solution.data(), wanted.place()));
  check(KSPSolve(solver, given, wanted));
  if (!solution.allFinite()) throw std::runtime_error("the finite element solution is not finite");
}

}  // namespace epidis::fe
