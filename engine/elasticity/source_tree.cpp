#include "engine/elasticity/source_tree.h"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "engine/core/parallel.h"

namespace epidis {
namespace {

/// The fractions of the way from `start` to `end` at which the wall of a patch is crossed, and finally 1.
void wall_crossings(const Vector3& start, const Vector3& end, double width, std::vector<double>& fractions) {
  fractions.assign(1, 1);
  for (int axis = 0; axis < 2; ++axis) {
    const double from = start[axis] / width, to = end[axis] / width;
    for (auto wall = std::lround(std::floor(std::min(from, to))) + 1; static_cast<double>(wall) < std::max(from, to);
         ++wall) {
      fractions.push_back((static_cast<double>(wall) - from) / (to - from));
    }
  }
  std::ranges::sort(fractions);
}

std::atomic<std::uint64_t> tree_count = 0;

long wrapped(long index, long count) { return (index % count + count) % count; }

/// The part of a line that lies in one patch.
struct Piece {
  long x;
  long y;
  std::vector<Vector3> points;
};

std::vector<Piece> cut_at_walls(const std::vector<Vector3>& points, double width) {
  std::vector<Piece> pieces;
  std::vector<double> fractions;
  for (std::size_t i = 0; i + 1 < points.size(); ++i) {
    Vector3 from = points[i];
    wall_crossings(points[i], points[i + 1], width, fractions);
    for (const double fraction : fractions) {
      const Vector3 to = points[i + 1] + (fraction - 1) * (points[i + 1] - points[i]);
      const Vector3 middle = (from + to) / (2 * width);
      const auto x = static_cast<long>(std::floor(middle.x())), y = static_cast<long>(std::floor(middle.y()));
      if (pieces.empty() || pieces.back().x != x || pieces.back().y != y) pieces.push_back({x, y, {from}});
      pieces.back().points.push_back(to);
      from = to;
    }
  }
  return pieces;
}

/// From the cell at the origin to the one that holds a patch.
Vector3 shift_to(long x, long y, long patch_count, double cell_size) {
  const long along_x = (x - wrapped(x, patch_count)) / patch_count,
             along_y = (y - wrapped(y, patch_count)) / patch_count;
  return {cell_size * static_cast<double>(along_x), cell_size * static_cast<double>(along_y), 0};
}

double squared_gap(const Box& first, const Box& second) {
  return (first.min() - second.max()).cwiseMax(second.min() - first.max()).cwiseMax(0.0).squaredNorm();
}

}  // namespace

SourceTree::SourceTree(std::span<const Polyline> lines, double cell_size, long patch_count, double tolerance)
    : serial_(++tree_count), cell_size_(cell_size), patch_count_(patch_count), patches_(patch_count * patch_count) {
  std::vector<std::vector<Stretch>> by_line(lines.size());
  std::vector<std::vector<long>> homes(lines.size());
  for_each_index(lines.size(), 8, [&](std::size_t i) {
    by_line[i].reserve(2 * lines[i].points.size());
    for (Piece& piece : cut_at_walls(lines[i].points, cell_size / static_cast<double>(patch_count))) {
      const Vector3 shift = shift_to(piece.x, piece.y, patch_count, cell_size);
      for (Vector3& point : piece.points) point -= shift;
      add(lines[i].burgers, piece.points, tolerance, by_line[i]);
      homes[i].push_back(wrapped(piece.y, patch_count) * patch_count + wrapped(piece.x, patch_count));
    }
  });

  std::size_t total = 0;
  for (const std::vector<Stretch>& stretches : by_line) total += stretches.size();
  stretches_.reserve(total);
  for (std::size_t i = 0; i < lines.size(); ++i) {
    std::size_t whole = stretches_.size();
    stretches_.insert(stretches_.end(), by_line[i].begin(), by_line[i].end());
    for (const long home : homes[i]) {
      patches_[home].push_back(whole);
      whole += stretches_[whole].size;
    }
  }
}

/// Splits at the point farthest from the chord, as Douglas and Peucker do.
void SourceTree::add(const Vector3& burgers, std::span<const Vector3> points, double tolerance,
                     std::vector<Stretch>& stretches) {
  Stretch stretch{{points.front(), points.back(), burgers}, Box(points.front()).extend(points.back())};
  std::size_t farthest = 0;
  double deviation = 0;
  for (std::size_t i = 1; i + 1 < points.size(); ++i) {
    stretch.bounds.extend(points[i]);
    const double distance = distance_to_segment(points[i], points.front(), points.back());
    if (distance > deviation) std::tie(farthest, deviation) = std::pair(i, distance);
  }
  constexpr double rounding = 1e-9;
  const bool straight = deviation < rounding;
  // The chord differs from the stretch by a thin loop. Against the line's own field, that of the loop is
  // deviation / distance from near, and area / distance² from afar.
  const double area = deviation * stretch.bounds.diagonal().norm();
  stretch.valid_beyond = straight ? 0 : std::min(deviation / tolerance, std::sqrt(area / tolerance));

  const std::size_t index = stretches.size();
  stretches.push_back(stretch);
  if (!straight) {
    add(burgers, points.first(farthest + 1), tolerance, stretches);
    add(burgers, points.subspan(farthest), tolerance, stretches);
  }
  stretches[index].size = stretches.size() - index;
}

void SourceTree::add_patch(long x, long y, std::vector<Source>& sources) const {
  const Vector3 shift = shift_to(x, y, patch_count_, cell_size_);
  for (const std::size_t whole : patches_[wrapped(y, patch_count_) * patch_count_ + wrapped(x, patch_count_)]) {
    sources.push_back({whole, shift});
  }
}

void SourceTree::collect(const Source& source, const Box& observers, double least_distance,
                         std::vector<Segment>& segments) const {
  const Vector3& shift = source.shift;
  const Box shifted(observers.min() - shift, observers.max() - shift);
  const std::size_t end = source.stretch + stretches_[source.stretch].size;
  for (std::size_t i = source.stretch; i < end;) {
    const Stretch& stretch = stretches_[i];
    if (stretch.valid_beyond > least_distance &&
        stretch.valid_beyond * stretch.valid_beyond > squared_gap(stretch.bounds, shifted)) {
      ++i;
      continue;
    }
    segments.push_back({stretch.chord.start + shift, stretch.chord.end + shift, stretch.chord.burgers});
    i += stretch.size;
  }
}

void SourceTree::divide(const Source& source, const Box& observers, double reach, std::vector<Segment>& far,
                        std::vector<Source>& near) const {
  const Box shifted(observers.min() - source.shift, observers.max() - source.shift);
  const double radius = observers.diagonal().norm() / 2;
  const std::size_t end = source.stretch + stretches_[source.stretch].size;
  for (std::size_t i = source.stretch; i < end;) {
    const Stretch& stretch = stretches_[i];
    const double gap = std::sqrt(squared_gap(stretch.bounds, shifted));
    const bool straight = stretch.valid_beyond <= gap;
    // The bounds of a long, slanting chord come much nearer than the chord does.
    if (gap >= reach ||
        (straight && distance_to_segment(shifted.center(), stretch.chord.start, stretch.chord.end) >= reach + radius)) {
      collect({i, source.shift}, observers, 0, far);
    } else if (straight || gap + stretch.bounds.diagonal().norm() / 2 < reach) {
      near.push_back({i, source.shift});
    } else {
      ++i;
      continue;
    }
    i += stretch.size;
  }
}

}  // namespace epidis
