#include "engine/fields/fe/multigrid.h"

#include "engine/fields/fe/two_levels.h"
#include "engine/fields/ranks.h"

namespace epidis::fe {
namespace {

constexpr PetscInt smoothing_degree = 2;

/// Each rank owns a run of the unknowns.
class Ownership {
 public:
  explicit Ownership(Eigen::Index unknown_count) {
    const auto start_of = [&](int rank) { return static_cast<int>(3 * (unknown_count * rank / rank_count())); };
    for (int rank = 0; rank < rank_count(); ++rank) {
      starts_.push_back(start_of(rank));
      sizes_.push_back(start_of(rank + 1) - start_of(rank));
    }
  }

  /// These count numbers, of which an unknown has three.
  [[nodiscard]] int start() const { return starts_[own_rank()]; }
  [[nodiscard]] int size() const { return sizes_[own_rank()]; }

  void join(const double* own, double* whole) const {
    check(MPI_Allgatherv(own, size(), MPI_DOUBLE, whole, sizes_.data(), starts_.data(), MPI_DOUBLE, all_ranks()));
  }

  void add_up(const double* whole, double* own) const {
    check(MPI_Reduce_scatter(whole, own, sizes_.data(), MPI_DOUBLE, MPI_SUM, all_ranks()));
  }

 private:
  std::vector<int> starts_, sizes_;
};

/// Each weight acts on all three components.
void weigh(const Weights& weights, const double* given, double* wanted) {
  NodalVectors::Map(wanted, weights.rows(), 3).noalias() = weights * NodalVectors::Map(given, weights.cols(), 3);
}

/// Between the unknowns of this rank and the coarse ones, which all lie with the first.
class Transfer {
 public:
  Transfer(const Weights& interpolation, const Ownership& own)
      : up_(interpolation.middleRows(own.start() / 3, own.size() / 3)),
        down_(up_.transpose()),
        coarse_(3 * up_.cols()) {}

  [[nodiscard]] Eigen::Index coarse_size() const { return own_rank() == 0 ? coarse_.size() : 0; }

  void up(const Input& from, Output to) {
    coarse_.head(from.size()) = from;
    check(MPI_Bcast(coarse_.data(), static_cast<int>(coarse_.size()), MPI_DOUBLE, 0, all_ranks()));
    weigh(up_, coarse_.data(), to.data());
  }

  void down(const Input& from, Output to) {
    weigh(down_, from.data(), coarse_.data());
    check(MPI_Reduce(coarse_.data(), to.data(), static_cast<int>(coarse_.size()), MPI_DOUBLE, MPI_SUM, 0, all_ranks()));
  }

 private:
  Weights up_, down_;
  Eigen::VectorXd coarse_;
};

/// Every rank calls this. Only the first has `coarse`.
NodalVectors solve_together(ElementOperator& stiffness, const Weights& interpolation, LinearSystem* coarse,
                            const NodalVectors& forces, double tolerance) {
  if (rank_count() > 1) stiffness.keep_share(own_rank(), rank_count());
  const Ownership own(forces.rows());
  Transfer transfer(interpolation, own);
  const Eigen::Index size = own.size(), coarse_size = transfer.coarse_size();
  const Eigen::VectorXd scales = stiffness.diagonal().segment(own.start(), size).cwiseInverse();
  NodalVectors displacements(forces.rows(), 3), reactions(forces.rows(), 3);
  const Shell matrix(size, size, [&](const Input& from, Output to) {
    own.join(from.data(), displacements.data());
    stiffness.apply(displacements.data(), reactions.data());
    own.add_up(reactions.data(), to.data());
  });
  const Shell jacobi(size, size, [&](const Input& from, Output to) { to = scales.cwiseProduct(from); });
  const Shell coarse_inverse(coarse_size, coarse_size, [&](const Input& from, Output to) {
    if (coarse != nullptr) to = coarse->solve(from);
  });
  const Shell up(size, coarse_size, std::bind_front(&Transfer::up, &transfer));
  const Shell down(coarse_size, size, std::bind_front(&Transfer::down, &transfer));

  Eigen::VectorXd found(size);
  solve_on_two_levels({matrix, jacobi, coarse_inverse, up, down, smoothing_degree},
                      Input(forces.data() + own.start(), size), Output(found.data(), size), tolerance);
  own.join(found.data(), displacements.data());
  return displacements;
}

}  // namespace

NodalVectors solve_by_multigrid(ElementOperator stiffness, const Weights& interpolation, LinearSystem& coarse,
                                NodalVectors forces, double tolerance) {
  start_petsc();
  forces.row(0).setZero();
  if (rank_count() > 1) {
    MessageWriter message;
    stiffness.write(message.put(tolerance));
    write_weights(message, interpolation);
    write_dense(message, forces);
    summon(Task::solve_bricks, message.bytes());
  }
  return in_step_with_ranks([&] { return solve_together(stiffness, interpolation, &coarse, forces, tolerance); });
}

void join_multigrid(std::string_view request) {
  MessageReader message(request);
  double tolerance = 0;
  message.get(tolerance);
  ElementOperator stiffness(message);
  const Weights interpolation = read_weights(message);
  NodalVectors forces;
  read_dense(message, forces);
  solve_together(stiffness, interpolation, nullptr, forces, tolerance);
}

}  // namespace epidis::fe
