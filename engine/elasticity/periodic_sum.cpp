#include "engine/elasticity/periodic_sum.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "engine/core/parallel.h"
#include "engine/elasticity/far_field.h"
#include "engine/elasticity/near_field.h"

namespace epidis {
namespace {

/// Along a side of the cell. It balances the cost of the near field against that of the tables.
long patch_count_for(std::size_t line_count) {
  constexpr std::size_t lines_in_a_patch = 16;
  std::size_t count = 1;
  while (line_count > lines_in_a_patch * count * count) count *= 2;
  return static_cast<long>(count);
}

/// Halves the cell again and again, down to the patches. Each block hands its far field on to the blocks inside it.
struct Descent {
  FarField far;
  NearField near;
  double lowest;  ///< The height at which the blocks begin.

  /// Sorts `members` into the blocks of a grid with `count` along each side, and sums the field in each.
  void visit_blocks(std::span<const std::size_t> members, long count, const FieldTable* parent) const {
    const double scale = static_cast<double>(count) / far.cell_size;
    std::map<std::array<long, 3>, std::vector<std::size_t>> blocks;
    for (const std::size_t i : members) {
      const Vector3 place = (near.points[i].position - lowest * Vector3::UnitZ()) * scale;
      // Rounding can leave a folded point on the far wall.
      const auto lateral = [&](double along) { return std::min(static_cast<long>(along), count - 1); };
      blocks[{lateral(place.x()), lateral(place.y()), static_cast<long>(place.z())}].push_back(i);
    }
    std::vector<std::pair<Block, std::span<std::size_t>>> filled;
    filled.reserve(blocks.size());
    for (auto& [place, inside] : blocks) filled.emplace_back(Block{count, place[0], place[1], place[2]}, inside);
    for_each_index(filled.size(), [&](std::size_t i) { visit(filled[i].first, filled[i].second, parent); });
  }

  void visit(const Block& block, std::span<std::size_t> members, const FieldTable* parent) const {
    Box extent;
    for (const std::size_t i : members) extent.extend(near.points[i].position);
    const FieldTable table = far.table(block, extent.min().z(), extent.max().z(), parent);
    if (block.count < far.tree.patch_count()) {
      visit_blocks(members, 2 * block.count, &table);
    } else {
      near.sum(members, far.near_sources(block), table);
    }
  }
};

/// Takes the content below a height less that above it to the lateral mean of the distortion there. It is Mura's
/// formula with the mean of ∇G over a plane, which is ∓ z (zz)⁻¹ / 2 per area above and below the source.
Eigen::Matrix<double, 9, 9> mean_response(const Stiffness& stiffness, double cell_size) {
  const Matrix3 green =
      stiffness.christoffel(Vector3::UnitZ(), Vector3::UnitZ()).inverse() / (-2 * cell_size * cell_size);
  Eigen::Matrix<double, 9, 9> response;
  for (int part = 0; part < 9; ++part) {
    Matrix3 imbalance = Matrix3::Zero();
    imbalance(part) = 1;
    for (Eigen::Index l = 0; l < 3; ++l) {
      response.col(part).segment<3>(3 * l) =
          green * stiffness.stress(imbalance.rowwise().cross(Vector3::Unit(l).transpose())).col(2);
    }
  }
  return response;
}

}  // namespace

PeriodicSum::PeriodicSum(std::span<const Polyline> lines, double cell_size, double tolerance)
    : cell_size_(cell_size),
      tolerance_(tolerance),
      tree_(lines, cell_size, patch_count_for(lines.size()), tolerance),
      content_(lines) {}

std::vector<Distortion> PeriodicSum::distortion(const Medium& medium, std::span<const FieldPoint> points,
                                                FarTables* kept) const {
  if (tree_.empty() || points.empty()) return {points.size(), Distortion::Zero()};
  std::vector<FieldPoint> folded(points.begin(), points.end());
  double lowest = INFINITY;
  for (FieldPoint& point : folded) {
    point.position -= cell_origin(point.position, cell_size_);
    lowest = std::min(lowest, point.position.z());
  }
  if (kept != nullptr) {
    double& known = kept->lowest.try_emplace(&medium, lowest).first->second;
    lowest = known = std::min(known, lowest);
  }
  std::vector<std::size_t> all(points.size());
  std::iota(all.begin(), all.end(), 0);
  std::vector<Distortion> sums(points.size());
  const Descent descent{
      {medium, tree_, cell_size_, tolerance_, kept}, {medium, tree_, tolerance_, folded, sums}, lowest};
  descent.visit_blocks(all, 1, nullptr);
  remove_lateral_mean(medium, folded, sums);
  return sums;
}

void PeriodicSum::remove_lateral_mean(const Medium& medium, std::span<const FieldPoint> points,
                                      std::span<Distortion> sums) const {
  const Eigen::Matrix<double, 9, 9> response = mean_response(medium.stiffness(), cell_size_);
  const Matrix3 total = content_.total();
  for_each_index(points.size(), 512, [&](std::size_t i) {
    const Matrix3 imbalance = 2 * content_.below(points[i].position.z()) - total;
    sums[i].reshaped() -= response.lazyProduct(imbalance.reshaped());
  });
}

}  // namespace epidis
