#include "engine/fields/line_changes.h"

#include <algorithm>
#include <numbers>
#include <numeric>

namespace epidis {
namespace {

constexpr double rounding = 1e-8;

bool same(const Segment& first, const Segment& second) {
  return (first.start - second.start).isZero(rounding) && (first.end - second.end).isZero(rounding) &&
         first.burgers == second.burgers;
}

template <class Visit>
void for_each_segment(std::span<const Polyline> lines, const Visit& visit) {
  for (const auto& [burgers, points] : lines) {
    for (std::size_t i = 0; i + 1 < points.size(); ++i) visit(Segment{points[i], points[i + 1], burgers});
  }
}

/// At least the farthest that one path strays from another which runs beside it.
double stray(std::span<const Segment> path, std::span<const Segment> beside) {
  double farthest = 0;
  std::size_t near = 0;
  const auto visit = [&](const Vector3& point) {
    const auto distance = [&](std::size_t i) { return distance_to_segment(point, beside[i].start, beside[i].end); };
    while (near + 1 < beside.size() && distance(near + 1) <= distance(near)) ++near;
    farthest = std::max(farthest, distance(near));
  };
  visit(path.front().start);
  for (const Segment& segment : path) visit(segment.end);
  return farthest;
}

LineChange change_of(std::vector<Segment> come, std::span<const Segment> gone) {
  const double width = come.empty() || gone.empty() ? INFINITY : std::max(stray(come, gone), stray(gone, come));
  LineChange change{std::move(come), {}, width};
  for (const auto& [start, end, burgers] : gone) change.segments.push_back({start, end, -burgers});
  for (const Segment& segment : change.segments) change.bounds.extend(segment.start).extend(segment.end);
  return change;
}

/// The strain of a dipole near a loop, and that of a small loop far from it.
double strain_of(const LineChange& change, double distance) {
  const double burgers = change.segments.front().burgers.norm(), length = change.bounds.diagonal().norm();
  return burgers * change.width * std::min(1.0, length / distance) / (2 * std::numbers::pi * distance * distance);
}

}  // namespace

KeptSegments::KeptSegments(std::span<const Polyline> lines) {
  for_each_segment(lines, [&](const Segment& segment) { segments_.push_back(segment); });
}

std::size_t KeptSegments::index_of(const Segment& segment, const std::vector<bool>& found) {
  const auto height = [&](std::size_t index) { return segments_[index].start.z(); };
  if (by_height_.empty()) {
    by_height_.resize(size());
    std::iota(by_height_.begin(), by_height_.end(), 0);
    std::ranges::stable_sort(by_height_, {}, height);
  }
  for (auto near = std::ranges::lower_bound(by_height_, segment.start.z() - rounding, {}, height);
       near != by_height_.end() && height(*near) < segment.start.z() + rounding; ++near) {
    if (!found[*near] && same(segments_[*near], segment)) return *near;
  }
  return size();
}

std::vector<LineChange> KeptSegments::changes_to(std::span<const Polyline> lines) {
  // New segments, and the first kept one that they may have replaced.
  std::vector<std::pair<std::vector<Segment>, std::size_t>> arrivals;
  std::vector<bool> found(size(), false);
  std::size_t next = 0;
  bool arriving = false;
  for_each_segment(lines, [&](const Segment& segment) {
    const bool in_order = next < size() && !found[next] && same(segments_[next], segment);
    const std::size_t index = in_order ? next : index_of(segment, found);
    if (index < size()) {
      found[index] = true;
      next = index + 1;
    } else {
      if (!arriving) arrivals.push_back({{}, next});
      arrivals.back().first.push_back(segment);
    }
    arriving = index == size();
  });

  const auto take_gone = [&](std::size_t first) {
    std::size_t end = first;
    while (end < size() && !found[end]) found[end++] = true;
    return std::span(segments_).subspan(first, end - first);
  };
  std::vector<LineChange> changes;
  changes.reserve(arrivals.size());
  for (auto& [come, first] : arrivals) changes.push_back(change_of(std::move(come), take_gone(first)));
  for (std::size_t i = 0; i < size(); ++i) {
    if (!found[i]) changes.push_back(change_of({}, take_gone(i)));
  }
  return changes;
}

std::vector<const LineChange*> changes_felt_in(const Box& box, std::span<const LineChange> changes, double least_strain,
                                               double cell_size) {
  std::vector<const LineChange*> felt;
  for (const LineChange& change : changes) {
    const Vector3 apart = nearest_image(change.bounds.center() - box.center(), cell_size).cwiseAbs();
    const double gap = (apart - (change.bounds.sizes() + box.sizes()) / 2).cwiseMax(0.0).norm();
    if (gap == 0 || (gap < cell_size / 2 && strain_of(change, gap) >= least_strain)) felt.push_back(&change);
  }
  return felt;
}

std::vector<Segment> seen_from(const Vector3& centre, std::span<const LineChange* const> changes, double cell_size) {
  const Vector3 half_cell(cell_size / 2, cell_size / 2, 0);
  std::vector<Segment> seen;
  for (const LineChange* change : changes) {
    for (const auto& [start, end, burgers] : change->segments) {
      const Vector3 shift = cell_origin((start + end) / 2 - centre + half_cell, cell_size);
      const double fade = std::min(2 - 4 * distance_to_segment(centre + shift, start, end) / cell_size, 1.0);
      if (fade > 0) seen.push_back({start - shift, end - shift, fade * fade * (3 - 2 * fade) * burgers});
    }
  }
  return seen;
}

}  // namespace epidis
