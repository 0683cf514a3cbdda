#include "engine/fields/fe/coarse_space.h"

#include <algorithm>
#include <functional>
#include <numeric>

namespace epidis::fe {
namespace {

/// A box is flat if it is this many times as wide as it is high.
constexpr double flatness = 2.5;

}  // namespace

CoarseSpace::Outline::Outline(Brick brick, int first_linear_axis) {
  const auto weight = [&](int node, int source) {
    double product = 1;
    for (int axis = 0; axis < 3; ++axis) {
      const int reach = axis < first_linear_axis ? 1 : brick.order, place = brick.place(source)[axis];
      if (place % reach != 0) return 0.0;
      product *= std::max(0.0, 1 - std::abs(brick.place(node)[axis] - place) / static_cast<double>(reach));
    }
    return product;
  };
  for (int node = 0; node < brick.nodes(); ++node) {
    if (weight(node, node) != 0) nodes.push_back(node);
  }
  std::vector<Combination> rows(brick.nodes());
  for (int node = 0; node < brick.nodes(); ++node) {
    for (int k = 0; k < std::ssize(nodes); ++k) {
      if (weight(node, nodes[k]) != 0) rows[node].push_back({k, weight(node, nodes[k])});
    }
  }
  weights = weights_of(rows, static_cast<int>(nodes.size()));
}

CoarseSpace::CoarseSpace(const Octree& mesh, const Space& space)
    : space_(space),
      corners_(space.brick(), 0),
      top_and_bottom_(space.brick(), 2),
      combinations_(space.unknown_count()),
      bends_face_(space.unknown_count()) {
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
  for (const int node : top_and_bottom_.nodes) {
    const int unknown = unknown_at(node);
    const bool is_corner = std::ranges::binary_search(corners_.nodes, node);
    if (!combinations_[unknown].empty() || !(is_corner || on_flat_box[unknown])) continue;
    combinations_[unknown] = {{unknown_count_++, 1}};
    bends_face_[unknown] = !is_corner;
  }
  const auto interpolate = [&](int node, const Outline& outline) {
    Combination& combination = combinations_[unknown_at(node)];
    if (!combination.empty()) return;
    for (Weights::InnerIterator entry(outline.weights, node); entry; ++entry) {
      add_scaled(combination, entry.value(), at_node(element, outline.nodes[entry.col()]));
    }
  };
  for (const int node : top_and_bottom_.nodes) interpolate(node, corners_);
  for (int node = 0; node < element.weights.rows(); ++node) interpolate(node, top_and_bottom_);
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
    for (const int node : (bent ? top_and_bottom_ : corners_).nodes) nodes.push_back(at_node(element, node));
    elements.emplace_back(nodes);
  }
  auto system = std::make_unique<LinearSystem>(unknown_count_, 3, elements);
  for (const ElementGroup& group : groups) {
    const Eigen::MatrixXd plain = restricted(group.matrix, corners_.weights, 3);
    const Eigen::MatrixXd bent = restricted(group.matrix, top_and_bottom_.weights, 3);
    for (const std::size_t index : group.members) {
      system->add(elements[index], 3 * elements[index].weights.rows() == plain.rows() ? plain : bent);
    }
  }
  return system;
}

}  // namespace epidis::fe
