#pragma once

#include <Eigen/SparseCore>

#include <algorithm>
#include <span>
#include <vector>

namespace epidis::fe {

/// One vector for each node or unknown.
using NodalVectors = Eigen::Matrix<double, Eigen::Dynamic, 3, Eigen::RowMajor>;

using Weights = Eigen::SparseMatrix<double, Eigen::RowMajor>;

struct Term {
  int unknown;
  double weight;
};

/// A weighted sum of unknowns, in ascending order.
using Combination = std::vector<Term>;

/// Adds `factor` times `other`, and drops the terms that cancel.
void add_scaled(Combination& sum, double factor, const Combination& other);

/// A row for each combination.
[[nodiscard]] Weights weights_of(std::span<const Combination> rows, int unknown_count);

/// Wᵀ M W for a symmetric `matrix`, with each weight acting on `components` rows or columns.
[[nodiscard]] Eigen::MatrixXd restricted(const Eigen::MatrixXd& matrix, const Weights& weights,
                                         Eigen::Index components);

/// How the values at the nodes of an element of any shape follow from unknowns.
struct Element {
  explicit Element(std::span<const Combination> nodes);

  std::vector<int> unknowns;  ///< In ascending order.
  Weights weights;            ///< A row for each node, a column for each of `unknowns`.

  [[nodiscard]] Combination node(int index) const;
  /// The element made of `count` nodes in a row, from `first`.
  [[nodiscard]] Element part(int first, int count) const;
};

/// Replaces each index by its rank among those that occur, and returns those in ascending order.
template <class Indices>
[[nodiscard]] std::vector<int> renumber(Indices&& indices) {
  std::vector<int> distinct(std::ranges::begin(indices), std::ranges::end(indices));
  std::ranges::sort(distinct);
  distinct.erase(std::ranges::unique(distinct).begin(), distinct.end());
  for (int& index : indices) index = static_cast<int>(std::ranges::lower_bound(distinct, index) - distinct.begin());
  return distinct;
}

}  // namespace epidis::fe
