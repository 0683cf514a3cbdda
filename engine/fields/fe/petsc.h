#pragma once

#include <petscksp.h>

#include <Eigen/Core>

namespace epidis::fe {

/// Does nothing after the first call. PETSc is not thread-safe.
void start_petsc();

/// Throws `std::runtime_error` for a failure.
void check(PetscErrorCode code);

/// The owner of one PETSc object.
template <class Handle, PetscErrorCode (*Destroy)(Handle*)>
class Owned {
 public:
  Owned() = default;
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  ~Owned() { Destroy(&handle_); }

  /// For the function that creates the object.
  [[nodiscard]] Handle* place() { return &handle_; }
  operator Handle() const { return handle_; }

 private:
  Handle handle_ = nullptr;
};

/// Those of `rank_count()`. A program that another launcher has started several times must not see its fellows.
[[nodiscard]] MPI_Comm all_ranks();

/// The vectors are this rank's part. Throws if the solution is not finite, or `Interrupted`.
void solve_into(KSP solver, const Eigen::Ref<const Eigen::VectorXd>& load, Eigen::Ref<Eigen::VectorXd> solution);

}  // namespace epidis::fe
