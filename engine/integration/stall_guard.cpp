#include "engine/integration/stall_guard.h"

#include <algorithm>

#include "engine/core/geometry.h"

namespace epidis {
namespace {

constexpr std::size_t steps_between_looks = 100;

bool is_within(const Vector3& point, const Polyline& line, const Box& bounds, double distance) {
  if (bounds.exteriorDistance(point) > distance) return false;
  for (std::size_t i = 0; i + 1 < line.points.size(); ++i) {
    if (distance_to_segment(point, line.points[i], line.points[i + 1]) <= distance) return true;
  }
  return false;
}

/// Whether every point of `lines` is within `distance` of one of `others`. Periodic images do not count.
bool lie_along(std::span<const Polyline> lines, std::span<const Polyline> others, double distance) {
  std::vector<Box> bounds(others.size());
  for (std::size_t i = 0; i < others.size(); ++i) {
    for (const Vector3& point : others[i].points) bounds[i].extend(point);
  }
  const auto is_near = [&](const Vector3& point) {
    for (std::size_t i = 0; i < others.size(); ++i) {
      if (is_within(point, others[i], bounds[i], distance)) return true;
    }
    return false;
  };
  return std::ranges::all_of(lines, [&](const Polyline& line) { return std::ranges::all_of(line.points, is_near); });
}

}  // namespace

bool StallGuard::has_stalled(const Network& network, double time) const {
  // At a pace that finishes within this many more looks, the lines may as well be followed.
  constexpr double affordable_looks = 20;
  if ((time - time_then_) * affordable_looks > duration_ - time) return false;
  const double standstill = std::clamp(travel_ / 4, 0.1, 3.0);
  const std::vector<Polyline> lines = polylines(network);
  return lie_along(lines, lines_then_, standstill) && lie_along(lines_then_, lines, standstill);
}

void StallGuard::note_step(double travel, const Vector3& trouble) {
  travel_ += travel;
  troubles_.push_back(trouble);
}

void StallGuard::observe(const Network& network, double time) {
  if (time >= release_time_) held_.clear();
  if (!lines_then_.empty() && troubles_.size() < steps_between_looks) return;

  if (!lines_then_.empty() && has_stalled(network, time)) {
    if (held_.empty()) {
      release_time_ = time + hold_time_;
      hold_time_ = std::min(2 * hold_time_, duration_ / 20);
    }
    held_.insert(held_.end(), troubles_.begin(), troubles_.end());
  }
  lines_then_ = polylines(network);
  time_then_ = time;
  travel_ = 0;
  troubles_.clear();
}

}  // namespace epidis
