#include "engine/fields/storeyed_sum.h"

#include <algorithm>
#include <cmath>
#include <mutex>

namespace epidis {
namespace {

/// Per cell of height. It is 2π in an isotropic crystal, and slower in some directions of any other.
constexpr double least_decay = 4;

/// Guards the sums that are made on demand.
std::mutex filing;

void append_between(const Polyline& line, double bottom, double top, std::vector<Polyline>& pieces) {
  bool open = false;
  for (std::size_t i = 0; i + 1 < line.points.size(); ++i) {
    const Vector3 &from = line.points[i], &to = line.points[i + 1];
    if (std::max(from.z(), to.z()) <= bottom || std::min(from.z(), to.z()) >= top) {
      open = false;
      continue;
    }
    const auto inside = [&](const Vector3& end) {
      const double z = std::clamp(end.z(), bottom, top);
      return z == end.z() ? end : point_at_height(from, to, z);
    };
    if (!open) pieces.push_back({line.burgers, {inside(from)}});
    pieces.back().points.push_back(inside(to));
    open = to.z() > bottom && to.z() < top;
  }
}

}  // namespace

StoreyedSum::StoreyedSum(std::vector<Polyline> lines, double height, double cell_size, double tolerance)
    : lines_(std::move(lines)),
      cell_size_(cell_size),
      tolerance_(tolerance),
      reach_(-std::log(tolerance) / least_decay),
      is_low_(height < reach_ * cell_size) {}

const SharedSum& StoreyedSum::sum_for(long storey) const {
  {
    const std::lock_guard lock(filing);
    if (const auto known = sums_.find(storey); known != sums_.end()) return known->second;
  }
  std::vector<Polyline> near;
  if (!is_low_) {
    const auto floor = static_cast<double>(storey);
    for (const Polyline& line : lines_)
      append_between(line, (floor - reach_) * cell_size_, (floor + 1 + reach_) * cell_size_, near);
  }
  SharedSum sum(is_low_ ? lines_ : near, cell_size_, tolerance_);
  const std::lock_guard lock(filing);
  return sums_.try_emplace(storey, std::move(sum)).first->second;
}

std::vector<Distortion> StoreyedSum::distortion(const Medium& medium, std::span<const FieldPoint> points,
                                                StoreyTables* kept) const {
  const auto sum_in = [&](long storey, std::span<const FieldPoint> inside) {
    return sum_for(storey).distortion(medium, inside, kept != nullptr ? &(*kept)[storey] : nullptr);
  };
  if (is_low_) return sum_in(0, points);

  std::map<long, std::vector<std::size_t>> by_storey;
  for (std::size_t i = 0; i < points.size(); ++i)
    by_storey[std::lround(std::floor(points[i].position.z() / cell_size_))].push_back(i);
  std::vector<Distortion> sums(points.size());
  for (const auto& [storey, members] : by_storey) {
    std::vector<FieldPoint> inside;
    inside.reserve(members.size());
    for (const std::size_t i : members) inside.push_back(points[i]);
    const std::vector<Distortion> found = sum_in(storey, inside);
    for (std::size_t k = 0; k < members.size(); ++k) sums[members[k]] = found[k];
  }
  return sums;
}

}  // namespace epidis
