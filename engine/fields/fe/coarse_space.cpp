#include "engine/fields/fe/coarse_space.h"

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>

namespace epidis::fe {
namespace {

/// A box is flat if it is this many times as wide as it is high.
constexpr double flatness = 2.5;

/// The nodes of a brick that fix a function that is linear along some axes, and its values at all nodes.
struct Outline {
  std::vector<int> nodes;
  Eigen::MatrixXd weights;  ///< A row for each node of the brick, a column for each of `nodes`.

  explicit Outline(int first_linear_axis) {
    const auto weight = [&](int node, int source) {
      double product = 1;
      for (int axis = 0; axis < 3; ++axis) {
        const int reach = axis < first_linear_axis ? 1 : order, place = node_place(source)[axis];
        if (place % reach != 0) return 0.0;
        product *= std::max(0.0, 1 - std::abs(node_place(node)[axis] - place) / static_cast<double>(reach));
      }
      return product;
    };
    for (int node = 0; node < brick_nodes; ++node) {
      if (weight(node, node) != 0) nodes.push_back(node);
    }
    weights = Eigen::MatrixXd::NullaryExpr(brick_nodes, std::ssize(nodes), [&](Eigen::Index node, Eigen::Index k) {
      return weight(static_cast<int>(node), nodes[k]);
    });
  }

  [[nodiscard]] bool has(int node) const { return std::ranges::binary_search(nodes, node); }

  [[nodiscard]] Eigen::MatrixXd restricted(const Eigen::MatrixXd& matrix) const {
    Eigen::MatrixXd spread = Eigen::MatrixXd::Zero(3 * weights.rows(), 3 * weights.cols());
    for (int k = 0; k < 3; ++k) spread(Eigen::seq(k, Eigen::last, 3), Eigen::seq(k, Eigen::last, 3)) = weights;
    return spread.transpose() * matrix * spread;
  }
};

const Outline& corners() {
  static const Outline outline(0);
  return outline;
}

const Outline& top_and_bottom() {
  static const Outline outline(2);
  return outline;
}

}  // namespace

CoarseSpace::CoarseSpace(const Octree& mesh, const Space& space)
    : space_(space), combinations_(space.unknown_count()), bends_face_(space.unknown_count()) {
  const std::vector<Cell>& cells = mesh.cells();
  std::vector<bool> on_flat_box(space.unknown_count());
  for (std::size_t index = 0; index < cells.size(); ++index) {
    if (cells[index].size.x() < flatness * cells[index].size.z()) continue;
    for (const int unknown : space.elements()[index].unknowns) on_flat_box[unknown] = true;
  }
  // Nodes hang only on larger boxes, so those come first.
  std::vector<std::size_t> by_size(cells.size());
  std::iota(by_size.begin(), by_size.end(), 0);
  std::ranges::stable_sort(by_size, std::greater(), [&](std::size_t index) { return cells[index].grid_size[0]; });
  combinations_[0] = {{0, 1}};
  for (const std::size_t index : by_size) define_unknowns(space.elements()[index], on_flat_box);
}

void CoarseSpace::define_unknowns(const Element& element, const std::vector<bool>& on_flat_box) {
  // A node that hangs has only unknowns that a larger box has defined.
  const auto unknown_at = [&](int node) {
    return element.unknowns[Weights::InnerIterator(element.weights, node).col()];
  };
  for (const int node : top_and_bottom().nodes) {
    const int unknown = unknown_at(node);
    if (!combinations_[unknown].empty() || !(corners().has(node) || on_flat_box[unknown])) continue;
    combinations_[unknown] = {{unknown_count_++, 1}};
    bends_face_[unknown] = !corners().has(node);
  }
  const auto interpolate = [&](int node, const Outline& outline) {
    Combination& combination = combinations_[unknown_at(node)];
    if (!combination.empty()) return;
    for (Eigen::Index k = 0; k < outline.weights.cols(); ++k) {
      const double weight = outline.weights(node, k);
      if (weight != 0) add_scaled(combination, weight, at_node(element, outline.nodes[k]));
    }
  };
  for (const int node : top_and_bottom().nodes) interpolate(node, corners());
  for (int node = 0; node < brick_nodes; ++node) interpolate(node, top_and_bottom());
}

Combination CoarseSpace::at_node(const Element& element, int node) const {
  Combination sum;
  for (Weights::InnerIterator entry(element.weights, node); entry; ++entry) {
    add_scaled(sum, entry.value(), combinations_[element.unknowns[entry.col()]]);
  }
  return sum;
}

std::unique_ptr<LinearSystem> CoarseSpace::system(std::span<const ElementGroup> groups) const {
  std::vector<Element> elements;
  elements.reserve(space_.elements().size());
  std::vector<Combination> nodes;
  for (const Element& element : space_.elements()) {
    const bool bent = std::ranges::any_of(element.unknowns, [&](int unknown) { return bends_face_[unknown]; });
    nodes.clear();
    for (const int node : (bent ? top_and_bottom() : corners()).nodes) nodes.push_back(at_node(element, node));
    elements.emplace_back(nodes);
  }
  auto system = std::make_unique<LinearSystem>(unknown_count_, 3, elements);
  for (const ElementGroup& group : groups) {
    const Eigen::MatrixXd plain = corners().restricted(group.matrix), bent = top_and_bottom().restricted(group.matrix);
    for (const std::size_t index : group.members) {
      system->add(elements[index], 3 * elements[index].weights.rows() == plain.rows() ? plain : bent);
    }
  }
  return system;
}

}  // namespace epidis::fe
