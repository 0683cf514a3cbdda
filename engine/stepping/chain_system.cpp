#include "engine/stepping/chain_system.h"

#include <Eigen/SparseLU>

#include <algorithm>

#include "engine/core/parallel.h"
#include "engine/stepping/block_solve.h"

namespace epidis {
namespace {

constexpr int last_term = stencil_size - 1;

/// The unknowns of one chain, as linear functions of those of the junctions at its ends.
class Response {
 public:
  explicit Response(const Chain& chain) : chain_(chain), count_(static_cast<int>(chain.rows.size())) {}

  void solve() {
    if (chain_.ring) {
      solve_in_blocks<2 * node_unknowns, 1>();
    } else if (chain_.junctions[0] || chain_.junctions[1]) {
      solve_in_blocks<node_unknowns, 1 + 2 * node_unknowns>();
    } else {
      solve_in_blocks<node_unknowns, 1>();
    }
  }

  /// False if the equations are singular.
  [[nodiscard]] bool is_finite() const { return values_.allFinite(); }

  /// Adds the rows of the chain's ends to the junctions' equations.
  void add_to(std::vector<Eigen::Triplet<double>>& entries, Eigen::VectorXd& constants) const {
    for (int end = 0; end < 2; ++end) {
      const std::optional<int> junction = chain_.junctions[end];
      if (!junction) continue;
      const Eigen::MatrixXd rows = chain_.rows[end_node(end)] * around(values_, end_node(end));
      constants.segment<node_unknowns>(first_of(*junction)) += rows.col(0);
      for (int other = 0; other < 2; ++other) {
        const std::optional<int> source = chain_.junctions[other];
        for (int k = 0; source && k < node_unknowns * node_unknowns; ++k) {
          const int row = k / node_unknowns, column = k % node_unknowns;
          entries.emplace_back(first_of(*junction) + row, first_of(*source) + column,
                               rows(row, 1 + first_of(other) + column));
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
  template <int Size, int Columns>
  void solve_in_blocks() {
    BlockSystem<Size, Columns> system((node_unknowns * count_ + Size - 1) / Size);
    // A ring with an odd number of nodes leaves half of its last block over.
    for (int k = node_unknowns * count_ % Size; k > 0 && k < Size; ++k) system.rows.back()(k, Size + k) = 1;
    for (int node = 0; node < count_; ++node) {
      const int block = place(node) / Size, end = node == 0 ? 0 : 1;
      const bool given = node == end_node(end) && chain_.junctions[end];
      for (int k = 0; k < node_unknowns; ++k) {
        auto target = system.rows[block].row(place(node) % Size + k);
        const Linear<1> row = given ? Linear<1>(Linear<1>::Unit(node_unknowns + k)) : scaled(chain_.rows[node].row(k));
        target[3 * Size] = -row[last_term];
        if (given) target[3 * Size + 1 + end * node_unknowns + k] = 1;
        for (int side = 0; side < 3; ++side) {
          if (!exists(node - 1 + side)) continue;
          target.template segment<node_unknowns>(place(node - 1 + side) - (block - 1) * Size) +=
              row.segment<node_unknowns>(first_of(side));
        }
      }
    }
    values_ = system.solve();
  }

  [[nodiscard]] static Eigen::Index first_of(int number) { return Eigen::Index{number} * node_unknowns; }

  /// Mobilities span twenty orders of magnitude, and pivoting needs rows of one size.
  [[nodiscard]] static Linear<1> scaled(const Linear<1>& row) {
    return row * (1 / row.head<last_term>().cwiseAbs().maxCoeff());
  }

  [[nodiscard]] int end_node(int end) const { return end == 0 ? 0 : count_ - 1; }
  [[nodiscard]] bool exists(int node) const { return chain_.ring || (node >= 0 && node < count_); }

  /// Of a node's first unknown. Going out along a ring on the even places and back on the odd ones keeps the matrix
  /// block tridiagonal, with two nodes to a block.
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
  std::vector<Eigen::Triplet<double>> entries;
  Eigen::VectorXd constants = Eigen::VectorXd::Zero(size), largest = constants;
  for (const Response& response : responses) response.add_to(entries, constants);
  for (const auto& entry : entries) largest[entry.row()] = std::max(largest[entry.row()], std::abs(entry.value()));
  for (auto& entry : entries) entry = {entry.row(), entry.col(), entry.value() / largest[entry.row()]};
  Eigen::SparseMatrix<double> matrix(size, size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  const Eigen::SparseLU<Eigen::SparseMatrix<double>> factors(matrix);
  if (factors.info() != Eigen::Success) return std::nullopt;
  const Eigen::VectorXd values = factors.solve(-constants.cwiseQuotient(largest));
  return values.allFinite() ? std::optional(values) : std::nullopt;
}

}  // namespace

std::optional<std::vector<std::vector<Stencil>>> solve_chains(std::span<const Chain> chains, int junction_count) {
  std::vector<Response> responses(chains.begin(), chains.end());
  for_each_index(responses.size(), [&](std::size_t i) { responses[i].solve(); });
  if (!std::ranges::all_of(responses, &Response::is_finite)) return std::nullopt;
  const std::optional<Eigen::VectorXd> at_junctions = solve_junctions(responses, junction_count);
  if (!at_junctions) return std::nullopt;
  std::vector<std::vector<Stencil>> stencils;
  stencils.reserve(responses.size());
  for (const Response& response : responses) stencils.push_back(response.stencils(*at_junctions));
  return stencils;
}

}  // namespace epidis
