#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/fields/fe/grading.h"

namespace epidis::fe {

/// A place on the finest grid that the mesh could have. Heights run on from one region into the next.
using GridPoint = std::array<std::int64_t, 3>;

struct Cell {
  std::size_t region = 0;
  GridPoint grid_corner{};
  GridPoint grid_size{};
  Vector3 corner;
  Vector3 size;

  [[nodiscard]] Vector3 local(const Vector3& point) const { return (point - corner).cwiseQuotient(size); }

  /// Whether the unit box at `point` lies in it.
  [[nodiscard]] bool holds(const GridPoint& point) const {
    const auto along = [&](int axis) {
      return point[axis] >= grid_corner[axis] && point[axis] < grid_corner[axis] + grid_size[axis];
    };
    return along(0) && along(1) && along(2);
  }
};

/// Boxes that fill the periodic cell, end at every interface, and shrink toward the foci. A box is halved in height
/// only while that keeps it near a cube, so a thin layer costs one sheet of flat boxes.
class Octree {
 public:
  /// Every region must be finite. A box is at most `grading` times as wide as its centre is far from a focus.
  /// Refinement stops once there are more than `cell_limit` boxes, which leaves the tree unfit for use.
  Octree(std::span<const Region> regions, double cell_size, std::span<const Focus> foci, double grading,
         std::size_t cell_limit);

  [[nodiscard]] const std::vector<Cell>& cells() const { return cells_; }
  /// The grid height of the bottom of a region, or of the top surface for one past the last.
  [[nodiscard]] std::int64_t grid_height(std::size_t region) const { return grid_heights_[region]; }
  [[nodiscard]] static GridPoint wrapped(const GridPoint& point);

  /// The index of the cell that holds the unit box at `point`, which must be wrapped and in the mesh.
  [[nodiscard]] std::size_t cell_at(const GridPoint& point) const;
  /// The same for a point in the periodic cell. Heights outside the mesh give the nearest cell.
  [[nodiscard]] std::size_t cell_at(const Vector3& point) const;

 private:
  struct Branch {
    GridPoint middle{};
    bool halves_height = false;
    std::size_t first_child = 0;  ///< Zero for a leaf.
    std::size_t cell = 0;
  };

  void refine(std::size_t branch, const Cell& cell, const std::vector<const Focus*>& candidates);

  std::vector<Region> regions_;
  double cell_size_;
  double grading_;
  std::size_t cell_limit_;
  std::vector<std::int64_t> grid_heights_;
  std::vector<Branch> branches_;  ///< The roots come first, from the bottom up.
  std::vector<Cell> cells_;
};

}  // namespace epidis::fe
