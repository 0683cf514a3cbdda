#include "engine/fields/fe/element.h"

#include <cmath>

namespace epidis::fe {

void add_scaled(Combination& sum, double factor, const Combination& other) {
  for (const auto& [unknown, weight] : other) {
    auto term = std::ranges::lower_bound(sum, unknown, {}, &Term::unknown);
    if (term == sum.end() || term->unknown != unknown) term = sum.insert(term, {unknown, 0});
    term->weight += factor * weight;
    if (std::abs(term->weight) < 1e-14) sum.erase(term);
  }
}

Weights weights_of(std::span<const Combination> rows, int unknown_count) {
  Eigen::Index count = 0;
  for (const Combination& row : rows) count += std::ssize(row);
  Weights weights(std::ssize(rows), unknown_count);
  weights.reserve(count);
  for (Eigen::Index row = 0; row < weights.rows(); ++row) {
    weights.startVec(row);
    for (const Term& term : rows[row]) weights.insertBack(row, term.unknown) = term.weight;
  }
  weights.finalize();
  return weights;
}

Eigen::MatrixXd restricted(const Eigen::MatrixXd& matrix, const Weights& weights, Eigen::Index components) {
  const auto times_weights = [&](const Eigen::MatrixXd& factor) {
    Eigen::MatrixXd product = Eigen::MatrixXd::Zero(factor.rows(), weights.cols() * components);
    for (Eigen::Index node = 0; node < weights.rows(); ++node) {
      for (Weights::InnerIterator entry(weights, node); entry; ++entry) {
        product.middleCols(entry.col() * components, components) +=
            entry.value() * factor.middleCols(node * components, components);
      }
    }
    return product;
  };
  return times_weights(times_weights(matrix).transpose());
}

Element::Element(std::span<const Combination> nodes) {
  std::vector<int> starts{0}, columns;
  std::vector<double> values;
  starts.reserve(nodes.size() + 1);
  for (const Combination& node : nodes) starts.push_back(starts.back() + static_cast<int>(node.size()));
  columns.reserve(starts.back());
  values.reserve(starts.back());
  for (const Combination& node : nodes) {
    for (const Term& term : node) {
      columns.push_back(term.unknown);
      values.push_back(term.weight);
    }
  }
  unknowns = renumber(columns);
  weights = Eigen::Map<Weights>(std::ssize(nodes), std::ssize(unknowns), starts.back(), starts.data(), columns.data(),
                                values.data());
}

Combination Element::node(int index) const {
  Combination combination;
  for (Weights::InnerIterator entry(weights, index); entry; ++entry) {
    combination.push_back({unknowns[entry.col()], entry.value()});
  }
  return combination;
}

Element Element::part(int first, int count) const {
  std::vector<Combination> nodes(count);
  for (int row = 0; row < count; ++row) nodes[row] = node(first + row);
  return Element(nodes);
}

}  // namespace epidis::fe
