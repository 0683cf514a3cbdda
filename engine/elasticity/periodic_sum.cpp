#include "engine/elasticity/periodic_sum.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <mutex>
#include <numeric>

#include "engine/core/parallel.h"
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
  std::span<const FieldPoint> points;
  std::function<void(const Block&, std::span<std::size_t> members, const FieldTable&)> visit_patch;
  double lowest = INFINITY;  ///< The height at which the blocks begin.

  void run() {
    for (const FieldPoint& point : points) lowest = std::min(lowest, point.position.z());
    if (far.kept != nullptr) {
      double& known = far.kept->lowest.try_emplace(&far.medium, lowest).first->second;
      lowest = known = std::min(known, lowest);
    }
    std::vector<std::size_t> all(points.size());
    std::iota(all.begin(), all.end(), 0);
    visit_blocks(all, 1, nullptr);
  }

  /// Sorts `members` into the blocks of a grid with `count` along each side, and sums the field in each.
  void visit_blocks(std::span<const std::size_t> members, long count, const FieldTable* parent) const {
    const double scale = static_cast<double>(count) / far.cell_size;
    std::map<std::array<long, 3>, std::vector<std::size_t>> blocks;
    for (const std::size_t i : members) {
      const Vector3 place = (points[i].position - lowest * Vector3::UnitZ()) * scale;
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
    for (const std::size_t i : members) extent.extend(points[i].position);
    const FieldTable table = far.table(block, extent.min().z(), extent.max().z(), parent);
    if (block.count < far.tree.patch_count()) {
      visit_blocks(members, 2 * block.count, &table);
    } else {
      visit_patch(block, members, table);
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

std::vector<FieldPoint> fold(std::span<const FieldPoint> points, double cell_size) {
  std::vector<FieldPoint> folded(points.begin(), points.end());
  for (FieldPoint& point : folded) point.position -= cell_origin(point.position, cell_size);
  return folded;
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
  const std::vector<FieldPoint> folded = fold(points, cell_size_);
  std::vector<Distortion> sums(points.size());
  const FarField far{medium, tree_, cell_size_, tolerance_, kept};
  const NearField near{medium, tree_, tolerance_, folded, sums};
  Descent{far, folded,
          [&](const Block& block, std::span<std::size_t> members, const FieldTable& table) {
            near.sum(members, far.near_sources(block), table);
          }}
      .run();
  remove_lateral_mean(medium, folded, sums);
  return sums;
}

NearWork PeriodicSum::far_part(const Medium& medium, std::span<const FieldPoint> points, FarTables* kept) const {
  NearWork work{fold(points, cell_size_), {}};
  std::mutex mutex;
  const auto note = [&](const Block& block, std::span<std::size_t> members, const FieldTable& table) {
    const std::lock_guard lock(mutex);
    work.patches.push_back({block, table, {members.begin(), members.end()}});
  };
  Descent{{medium, tree_, cell_size_, tolerance_, kept}, work.points, note}.run();
  return work;
}

std::vector<Distortion> PeriodicSum::near_share(const Medium& medium, NearWork& work, int share,
                                                int share_count) const {
  // Points differ in cost from place to place, so each share is many stripes.
  constexpr std::size_t stripes_in_a_share = 16;
  const std::size_t width = work.points.size() / (stripes_in_a_share * share_count) + 1;
  std::vector<std::size_t> starts{0};
  for (const NearWork::Patch& patch : work.patches) starts.push_back(starts.back() + patch.members.size());
  std::vector<Distortion> sums(work.points.size(), Distortion::Zero());
  const FarField far{medium, tree_, cell_size_, tolerance_, nullptr};
  for_each_index(work.patches.size(), [&](std::size_t i) {
    auto& [block, table, members] = work.patches[i];
    const Stripes stripes{static_cast<std::size_t>(share), static_cast<std::size_t>(share_count), width, starts[i]};
    if (!stripes.hold_any(members.size())) return;
    NearField{medium, tree_, tolerance_, work.points, sums}.sum(members, far.near_sources(block), table, stripes);
  });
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
