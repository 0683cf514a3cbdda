#include "engine/fields/fe/space.h"

#include <cmath>
#include <unordered_map>

namespace epidis::fe {
namespace {

GridPoint node_point(const Cell& cell, Brick brick, int node) {
  const std::array<int, 3> place = brick.place(node);
  GridPoint point = cell.grid_corner;
  for (int axis = 0; axis < 3; ++axis) point[axis] += place[axis] * (cell.grid_size[axis] / brick.order);
  return Octree::wrapped(point);
}

struct GridHash {
  std::size_t operator()(const GridPoint& point) const {
    return static_cast<std::size_t>(point[0]) * 73'856'093 + static_cast<std::size_t>(point[1]) * 19'349'663 +
           static_cast<std::size_t>(point[2]) * 83'492'791;
  }
};

/// Numbers the free nodes as it meets them.
class NodeResolver {
 public:
  NodeResolver(const Octree& mesh, Brick brick, std::vector<std::int64_t>& grid_heights)
      : mesh_(mesh),
        brick_(brick),
        top_(mesh.grid_height(mesh.cells().back().region + 1)),
        grid_heights_(grid_heights) {}

  const Combination& resolve(const GridPoint& point) {
    if (const auto known = combinations_.find(point); known != combinations_.end()) return known->second;
    const auto [cell, local] = largest_cell_at(point);
    Combination combination;
    if ((local * brick_.order).array().round().matrix().isApprox(local * brick_.order, 1e-12)) {
      combination.push_back({static_cast<int>(grid_heights_.size()), 1});
      grid_heights_.push_back(point[2]);
    } else {
      const Shapes shapes = brick_.shapes_at(local, cell->size);
      for (int node = 0; node < brick_.nodes(); ++node) {
        if (std::abs(shapes.values[node]) < 1e-12) continue;
        add_scaled(combination, shapes.values[node], resolve(node_point(*cell, brick_, node)));
      }
    }
    return combinations_[point] = std::move(combination);
  }

 private:
  /// The largest of the cells that touch `point`, and the point's local coordinates in it.
  [[nodiscard]] std::pair<const Cell*, Vector3> largest_cell_at(const GridPoint& point) const {
    const Cell* largest = nullptr;
    Vector3 local = Vector3::Zero();
    for (int octant = 0; octant < 8; ++octant) {
      const GridPoint back{octant & 1, octant >> 1 & 1, octant >> 2 & 1};
      const GridPoint inside = Octree::wrapped({point[0] - back[0], point[1] - back[1], point[2] - back[2]});
      if (inside[2] < 0 || inside[2] >= top_) continue;
      if (largest != nullptr && largest->holds(inside)) continue;
      const Cell& cell = mesh_.cells()[mesh_.cell_at(inside)];
      if (largest != nullptr && cell.grid_size[0] <= largest->grid_size[0]) continue;
      largest = &cell;
      for (int axis = 0; axis < 3; ++axis) {
        local[axis] = static_cast<double>(inside[axis] + back[axis] - cell.grid_corner[axis]) /
                      static_cast<double>(cell.grid_size[axis]);
      }
    }
    return {largest, local};
  }

  const Octree& mesh_;
  Brick brick_;
  std::int64_t top_;
  std::vector<std::int64_t>& grid_heights_;
  std::unordered_map<GridPoint, Combination, GridHash> combinations_;
};

}  // namespace

Space::Space(const Octree& mesh, Brick brick) : brick_(brick) {
  NodeResolver resolver(mesh, brick_, grid_heights_);
  elements_.reserve(mesh.cells().size());
  std::vector<Combination> nodes(brick_.nodes());
  for (const Cell& cell : mesh.cells()) {
    for (int node = 0; node < brick_.nodes(); ++node) nodes[node] = resolver.resolve(node_point(cell, brick_, node));
    elements_.emplace_back(nodes);
  }
}

}  // namespace epidis::fe
