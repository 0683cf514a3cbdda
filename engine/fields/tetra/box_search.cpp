#include "engine/fields/tetra/box_search.h"

#include <unsupported/Eigen/BVH>

#include <numeric>

namespace epidis::tetra {

struct BoxSearch::Tree {
  std::vector<Box> boxes;
  double cell_size;
  Eigen::KdBVH<double, 3, int> hierarchy{};

  struct Query {
    const Vector3& point;
    const Cost& cost;
    double slope;
    Found best;
  };

  [[nodiscard]] Vector3 image_near(const Box& box, const Vector3& point) const {
    return box.center() + nearest_image(point - box.center(), cell_size);
  }

  void try_thing(int index, Query& query) const {
    const Vector3 image = image_near(boxes[index], query.point);
    if (query.slope * boxes[index].exteriorDistance(image) >= query.best.cost) return;
    const double cost = query.cost(index, image);
    if (cost < query.best.cost) query.best = {index, image, cost};
  }

  /// Eigen's own search has no ceiling, and allocates.
  void descend(int node, Query& query) const {
    const int *branch = nullptr, *last_branch = nullptr, *thing = nullptr, *last_thing = nullptr;
    hierarchy.getChildren(node, branch, last_branch, thing, last_thing);
    for (; thing != last_thing; ++thing) try_thing(*thing, query);
    std::array<std::pair<double, int>, 2> order{{{INFINITY, 0}, {INFINITY, 0}}};
    for (int k = 0; branch != last_branch; ++branch, ++k) {
      const Box& box = hierarchy.getVolume(*branch);
      order[k] = {query.slope * box.exteriorDistance(image_near(box, query.point)), *branch};
    }
    if (order[1] < order[0]) std::swap(order[0], order[1]);
    for (const auto& [bound, child] : order) {
      if (bound < query.best.cost) descend(child, query);
    }
  }
};

BoxSearch::BoxSearch(const std::vector<Box>& boxes, double cell_size) {
  auto tree = std::make_shared<Tree>(boxes, cell_size);
  std::vector<int> indices(boxes.size());
  std::iota(indices.begin(), indices.end(), 0);
  tree->hierarchy.init(indices.begin(), indices.end(), boxes.begin(), boxes.end());
  tree_ = std::move(tree);
}

BoxSearch::Found BoxSearch::cheapest(const Vector3& point, double ceiling, const Cost& cost, double slope) const {
  Tree::Query query{point, cost, slope, {.cost = ceiling}};
  if (!tree_->boxes.empty()) tree_->descend(tree_->hierarchy.getRootIndex(), query);
  return query.best;
}

}  // namespace epidis::tetra
