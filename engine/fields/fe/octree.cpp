#include "engine/fields/fe/octree.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/core/interruption.h"

namespace epidis::fe {
namespace {

/// The edge of a root on the grid. After every halving a quadratic or cubic brick has all its nodes on grid points.
constexpr std::int64_t root_size = std::int64_t{2} * 3 << 30;

Cell child_of(const Cell& cell, int index, bool halves_height) {
  Cell child = cell;
  for (int axis = 0; axis < (halves_height ? 3 : 2); ++axis) {
    child.grid_size[axis] /= 2;
    child.size[axis] /= 2;
    if ((index >> axis & 1) == 0) continue;
    child.grid_corner[axis] += child.grid_size[axis];
    child.corner[axis] += child.size[axis];
  }
  return child;
}

std::int64_t to_grid(double fraction, std::int64_t extent) {
  return std::min(static_cast<std::int64_t>(std::clamp(fraction, 0.0, 1.0) * static_cast<double>(extent)), extent - 1);
}

}  // namespace

Octree::Octree(std::span<const Region> regions, double cell_size, std::span<const Focus> foci, double grading,
               std::size_t cell_limit)
    : regions_(regions.begin(), regions.end()),
      cell_size_(cell_size),
      grading_(grading),
      cell_limit_(cell_limit),
      grid_heights_{0} {
  std::vector<Cell> roots;
  for (std::size_t index = 0; index < regions.size(); ++index) {
    const double thickness = regions[index].top - regions[index].bottom;
    const int count = std::max(1, static_cast<int>(std::lround(thickness / cell_size)));
    for (int k = 0; k < count; ++k) {
      roots.push_back({index,
                       {0, 0, grid_heights_.back() + k * root_size},
                       {root_size, root_size, root_size},
                       {0, 0, regions[index].bottom + k * thickness / count},
                       {cell_size, cell_size, thickness / count}});
    }
    grid_heights_.push_back(grid_heights_.back() + count * root_size);
  }
  std::vector<const Focus*> candidates;
  for (const Focus& focus : foci) candidates.push_back(&focus);
  branches_.resize(roots.size());
  for (std::size_t root = 0; root < roots.size(); ++root) refine(root, roots[root], candidates);
}

void Octree::refine(std::size_t branch, const Cell& cell, const std::vector<const Focus*>& candidates) {
  check_interruption();
  const double width = cell.size.x();
  std::vector<const Focus*> relevant;
  // One box to a period could not hold even the longest wave.
  bool too_large = width == cell_size_;
  for (const Focus* focus : candidates) {
    if (width <= focus->finest) continue;
    const double distance = focus->distance(cell.corner + cell.size / 2, cell_size_);
    too_large = too_large || width > grading_ * distance;
    if (width / 2 > grading_ * (distance - cell.size.norm() / 2)) relevant.push_back(focus);
  }
  if (!too_large || cells_.size() > cell_limit_) {
    branches_[branch].cell = cells_.size();
    cells_.push_back(cell);
    return;
  }
  const bool halves_height = cell.size.z() * std::numbers::sqrt2 > width;
  const int count = halves_height ? 8 : 4;
  const std::size_t first = branches_.size();
  branches_[branch] = {child_of(cell, count - 1, halves_height).grid_corner, halves_height, first, 0};
  branches_.resize(first + count);
  for (int index = 0; index < count; ++index) refine(first + index, child_of(cell, index, halves_height), relevant);
}

GridPoint Octree::wrapped(const GridPoint& point) {
  return {(point[0] + root_size) % root_size, (point[1] + root_size) % root_size, point[2]};
}

std::size_t Octree::cell_at(const GridPoint& point) const {
  const Branch* branch = &branches_[point[2] / root_size];
  while (branch->first_child != 0) {
    std::size_t child = 0;
    for (int axis = 0; axis < (branch->halves_height ? 3 : 2); ++axis) {
      if (point[axis] >= branch->middle[axis]) child += 1U << axis;
    }
    branch = &branches_[branch->first_child + child];
  }
  return branch->cell;
}

std::size_t Octree::cell_at(const Vector3& point) const {
  const std::size_t index = region_index(regions_, point.z());
  const Region& region = regions_[index];
  const double fraction = (point.z() - region.bottom) / (region.top - region.bottom);
  return cell_at(GridPoint{to_grid(point.x() / cell_size_, root_size), to_grid(point.y() / cell_size_, root_size),
                           grid_heights_[index] + to_grid(fraction, grid_heights_[index + 1] - grid_heights_[index])});
}

}  // namespace epidis::fe
