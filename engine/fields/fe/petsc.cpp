#include "engine/fields/fe/petsc.h"

#include <cstdlib>
#include <filesystem>
#include <stdexcept>
#include <string>

#include "engine/core/interruption.h"
#include "engine/fields/ranks.h"

namespace epidis::fe {
namespace {

class PetscRuntime {
 public:
  PetscRuntime() {
    // One process needs neither Open MPI's daemon nor its search for network hardware.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self,vader", 0);
    // All lone processes of a user would share one directory, which each removes as it ends, under those that start.
    if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr) setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
    // PETSc asks for the working directory, which may have been deleted under a worker.
    if (std::error_code gone; std::filesystem::current_path(gone).empty()) std::filesystem::current_path("/");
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

void wrap(MPI_Comm ranks, const double* values, Eigen::Index length, Vec* vector) {
  const auto size = static_cast<PetscInt>(length);
  int count = 0;
  check(MPI_Comm_size(ranks, &count));
  check(count == 1 ? VecCreateSeqWithArray(ranks, 1, size, values, vector)
                   : VecCreateMPIWithArray(ranks, 1, size, PETSC_DECIDE, values, vector));
}

}  // namespace

void start_petsc() { static const PetscRuntime runtime; }

void check(PetscErrorCode code) {
  if (code == 0) return;
  const char* text = nullptr;
  PetscErrorMessage(code, &text, nullptr);
  throw std::runtime_error("the finite element solver failed: " + std::string(text != nullptr ? text : "PETSc error"));
}

MPI_Comm all_ranks() { return rank_count() > 1 ? PETSC_COMM_WORLD : PETSC_COMM_SELF; }

void solve_into(KSP solver, const Eigen::Ref<const Eigen::VectorXd>& load, Eigen::Ref<Eigen::VectorXd> solution) {
  Owned<Vec, VecDestroy> given, wanted;
  MPI_Comm ranks = PetscObjectComm(reinterpret_cast<PetscObject>(solver));
  wrap(ranks, load.data(), load.size(), given.place());
  wrap(ranks, solution.data(), solution.size(), wanted.place());
  {
    const Uninterrupted whole;
    check(KSPSolve(solver, given, wanted));
  }
  check_interruption();
  if (!solution.allFinite()) throw std::runtime_error("the finite element solution is not finite");
}

}  // namespace epidis::fe
