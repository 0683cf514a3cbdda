#include "engine/elasticity/periodic_sum.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace epidis {

PeriodicSum::PeriodicSum(std::span<const Polyline> lines, double cell_size, double tolerance)
    : cell_size_(cell_size), tolerance_(tolerance), tree_(lines, cell_size, tolerance), content_(lines) {}

std::vector<Distortion> PeriodicSum::distortion(const Medium& medium, std::span<const FieldPoint> points,
                                                FarTables* kept) const {
  std::vector<FieldPoint> folded(points.begin(), points.end());
  for (FieldPoint& point : folded) point.position -= cell_origin(point.position, cell_size_);
  std::vector<Distortion> sums = near_images(medium, folded);
  if (tree_.bounds().isEmpty()) return sums;
  add_far_images(medium, folded, sums, kept);
  remove_lateral_mean(medium, folded, sums);
  return sums;
}

/// The cell and its eight neighbours, summed directly.
std::vector<Distortion> PeriodicSum::near_images(const Medium& medium, std::span<const FieldPoint> points) const {
  // Points that share one choice of detail. Fewer would spend the time on choosing.
  constexpr std::size_t group_size = 32;
  std::vector<Distortion> sums(points.size());
#pragma omp parallel
  {
    std::vector<Segment> segments;
#pragma omp for schedule(dynamic)
    for (std::size_t first = 0; first < points.size(); first += group_size) {
      const auto group = points.subspan(first, std::min(group_size, points.size() - first));
      Box observers;
      for (const FieldPoint& point : group) observers.extend(point.position);
      segments.clear();
      for (int i = -1; i <= 1; ++i) {
        for (int j = -1; j <= 1; ++j) tree_.collect(Vector3(i, j, 0) * cell_size_, observers, 0, segments);
      }
      medium.distortion(segments, group, std::span(sums).subspan(first, group.size()));
    }
  }
  return sums;
}

const FarImages& PeriodicSum::far_table(const Medium& medium, std::span<const Segment> segments, long band,
                                        const Box& extent, FarTables& kept) const {
  // At the default tolerance this is 2 % of the strain that one line has a whole cell away.
  const double allowed = 8 * tolerance_ * segments.front().burgers.norm() / cell_size_;
  const double bottom = extent.min().z(), top = extent.max().z(), margin = cell_size_ / 25;
  const auto known = kept.find({&medium, band});
  if (known != kept.end() && known->second.covers(bottom, top) &&
      known->second.change_for(medium, segments) < allowed) {
    return known->second;
  }
  return kept.insert_or_assign({&medium, band}, FarImages(medium, segments, cell_size_, bottom - margin, top + margin))
      .first->second;
}

void PeriodicSum::add_far_images(const Medium& medium, std::span<const FieldPoint> points, std::span<Distortion> sums,
                                 FarTables* kept) const {
  // One table for each band of heights, one cell tall, that holds points.
  double lowest = INFINITY;
  for (const FieldPoint& point : points) lowest = std::min(lowest, point.position.z());
  std::map<long, std::vector<std::size_t>> bands;
  for (std::size_t i = 0; i < points.size(); ++i) {
    bands[static_cast<long>((points[i].position.z() - lowest) / cell_size_)].push_back(i);
  }

  std::vector<Segment> segments;
  tree_.collect(Vector3::Zero(), tree_.bounds(), cell_size_, segments);
  for (const auto& band : bands) {
    const std::vector<std::size_t>& members = band.second;
    Box extent;
    for (const std::size_t i : members) extent.extend(points[i].position);
    const FarImages far = kept ? far_table(medium, segments, band.first, extent, *kept)
                               : FarImages(medium, segments, cell_size_, extent.min().z(), extent.max().z());
#pragma omp parallel for if (members.size() > 2000)
    for (const std::size_t i : members) sums[i] += far.at(points[i].position);
  }
}

void PeriodicSum::remove_lateral_mean(const Medium& medium, std::span<const FieldPoint> points,
                                      std::span<Distortion> sums) const {
  // Mura's formula, with the mean of ∇G over a plane, which is ∓ z (zz)⁻¹ / 2 per area above and below the source.
  const Stiffness& stiffness = medium.stiffness();
  const Matrix3 response =
      stiffness.christoffel(Vector3::UnitZ(), Vector3::UnitZ()).inverse() / (-2 * cell_size_ * cell_size_);
  double height = NAN;
  Distortion mean;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (points[i].position.z() != height) {
      height = points[i].position.z();
      const Matrix3 imbalance = 2 * content_.below(height) - content_.total();
      for (int l = 0; l < 3; ++l) {
        mean.col(l) = response * stiffness.stress(imbalance.rowwise().cross(Vector3::Unit(l).transpose())).col(2);
      }
    }
    sums[i] -= mean;
  }
}

}  // namespace epidis
