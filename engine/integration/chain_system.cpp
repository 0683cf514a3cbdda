#include "engine/integration/chain_system.h"

#include <lapacke.h>

namespace epidis {
namespace {

constexpr int last_term = stencil_size - 1;

/// The unknowns of one chain, as linear functions of those of the junctions at its ends.
class Response {
 public:
  explicit Response(const Chain& chain) : chain_(chain), count_(static_cast<int>(chain.rows.size())) {}

  /// Returns false if the equations are singular.
  bool solve() {
    const int size = node_unknowns * count_, band = (chain_.ring ? 3 : 2) * node_unknowns - 1;
    const int columns = chain_.junctions[0] || chain_.junctions[1] ? 1 + 2 * node_unknowns : 1;
    Eigen::MatrixXd bands = Eigen::MatrixXd::Zero(3 * band + 1, size);
    values_.setZero(size, columns);
    for (int node = 0; node < count_; ++node) {
      const int end = node == 0 ? 0 : 1;
      const bool given = node == end_node(end) && chain_.junctions[end];
      for (int k = 0; k < node_unknowns; ++k) {
        const int index = place(node) + k;
        const Linear<1> row = given ? Linear<1>(Linear<1>::Unit(node_unknowns + k)) : scaled(chain_.rows[node].row(k));
        values_(index, 0) = -row[last_term];
        if (given) values_(index, 1 + end * node_unknowns + k) = 1;
        for (int entry = 0; entry < last_term; ++entry) {
          if (!exists(node - 1 + entry / node_unknowns)) continue;
          const int column = place(node - 1 + entry / node_unknowns) + entry % node_unknowns;
          bands(2 * band + index - column, column) += row[entry];
        }
      }
    }
    std::vector<lapack_int> pivots(size);
    return LAPACKE_dgbsv_work(LAPACK_COL_MAJOR, size, band, band, columns, bands.data(), 3 * band + 1, pivots.data(),
                              values_.data(), size) == 0 &&
           values_.allFinite();
  }

  /// Adds the rows of the chain's ends to the junctions' equations, whose last column is the constant.
  void add_to(Eigen::MatrixXd& equations) const {
    for (int end = 0; end < 2; ++end) {
      const std::optional<int> junction = chain_.junctions[end];
      if (!junction) continue;
      const Eigen::MatrixXd rows = chain_.rows[end_node(end)] * around(values_, end_node(end));
      auto target = equations.middleRows<node_unknowns>(first_of(*junction));
      target.rightCols<1>() += rows.col(0);
      for (int other = 0; other < 2; ++other) {
        if (const std::optional<int> source = chain_.junctions[other]) {
          target.middleCols<node_unknowns>(first_of(*source)) += rows.middleCols<node_unknowns>(1 + first_of(other));
        }
      }
    }
  }

  [[nodiscard]] std::vector<Stencil> stencils(const Eigen::VectorXd& at_junctions) const {
    Eigen::VectorXd values = values_.col(0);
    for (int end = 0; end < 2; ++end) {
      if (const std::optional<int> junction = chain_.junctions[end]) {
        const auto given = at_junctions.segment<node_unknowns>(first_of(*junction));
        values += values_.middleCols<node_unknowns>(1 + first_of(end)) * given;
      }
    }
    // Set exactly, since the arms of a junction must stay at one point.
    for (int end = 0; end < 2; ++end) {
      if (const std::optional<int> junction = chain_.junctions[end]) {
        values.segment<node_unknowns>(place(end_node(end))) = at_junctions.segment<node_unknowns>(first_of(*junction));
      }
    }
    std::vector<Stencil> result(count_);
    for (int node = 0; node < count_; ++node) result[node] = around(values, node);
    return result;
  }

 private:
  [[nodiscard]] static Eigen::Index first_of(int number) { return Eigen::Index{number} * node_unknowns; }

  /// Mobilities span twenty orders of magnitude, and pivoting needs rows of one size.
  [[nodiscard]] static Linear<1> scaled(const Linear<1>& row) {
    return row / row.head<last_term>().cwiseAbs().maxCoeff();
  }

  [[nodiscard]] int end_node(int end) const { return end == 0 ? 0 : count_ - 1; }
  [[nodiscard]] bool exists(int node) const { return chain_.ring || (node >= 0 && node < count_); }

  /// Of a node's first unknown. Going out along a ring on the even places and back on the odd ones keeps the matrix
  /// banded.
  [[nodiscard]] int place(int node) const {
    if (!chain_.ring) return node_unknowns * node;
    node = (node + count_) % count_;
    return node_unknowns * (2 * node < count_ ? 2 * node : 2 * (count_ - node) - 1);
  }

  /// The stencil of a node, for each column of `values`. The first column has the constant.
  template <class Values>
  [[nodiscard]] Eigen::Matrix<double, stencil_size, Values::ColsAtCompileTime> around(const Values& values,
                                                                                      int node) const {
    Eigen::Matrix<double, stencil_size, Values::ColsAtCompileTime> stencil;
    stencil.setZero(stencil_size, values.cols());
    stencil(last_term, 0) = 1;
    for (int side = 0; side < 3; ++side) {
      if (!exists(node - 1 + side)) continue;
      stencil.template middleRows<node_unknowns>(first_of(side)) =
          values.template middleRows<node_unknowns>(place(node - 1 + side));
    }
    return stencil;
  }

  const Chain& chain_;
  int count_;
  Eigen::MatrixXd values_;  ///< With the junctions at rest, then for a unit of each of their unknowns.
};

std::optional<Eigen::VectorXd> solve_junctions(std::span<const Response> responses, int junction_count) {
  const int size = node_unknowns * junction_count;
  if (size == 0) return Eigen::VectorXd();
  Eigen::MatrixXd equations = Eigen::MatrixXd::Zero(size, size + 1);
  for (const Response& response : responses) response.add_to(equations);
  for (auto row : equations.rowwise()) row /= row.head(size).cwiseAbs().maxCoeff();
  Eigen::VectorXd values = -equations.col(size);
  std::vector<lapack_int> pivots(size);
  const lapack_int status =
      LAPACKE_dgesv_work(LAPACK_COL_MAJOR, size, 1, equations.data(), size, pivots.data(), values.data(), size);
  return status == 0 && values.allFinite() ? std::optional(values) : std::nullopt;
}

}  // namespace

std::optional<std::vector<std::vector<Stencil>>> solve_chains(std::span<const Chain> chains, int junction_count) {
  std::vector<Response> responses(chains.begin(), chains.end());
  for (Response& response : responses) {
    if (!response.solve()) return std::nullopt;
  }
  const std::optional<Eigen::VectorXd> at_junctions = solve_junctions(responses, junction_count);
  if (!at_junctions) return std::nullopt;
  std::vector<std::vector<Stencil>> stencils;
  stencils.reserve(responses.size());
  for (const Response& response : responses) stencils.push_back(response.stencils(*at_junctions));
  return stencils;
}

}  // namespace epidis
