#include "engine/elasticity/source_tree.h"

#include <algorithm>
#include <cmath>

namespace epidis {
namespace {

/// The fractions of the way from `start` to `end` at which a cell wall is crossed, and finally 1.
std::vector<double> wall_crossings(const Vector3& start, const Vector3& end, double cell_size) {
  std::vector<double> fractions{1};
  for (int axis = 0; axis < 2; ++axis) {
    const double from = start[axis] / cell_size, to = end[axis] / cell_size;
    for (auto wall = std::lround(std::floor(std::min(from, to))) + 1; static_cast<double>(wall) < std::max(from, to);
         ++wall) {
      fractions.push_back((static_cast<double>(wall) - from) / (to - from));
    }
  }
  std::ranges::sort(fractions);
  return fractions;
}

/// Cuts a line at the cell walls, and moves each piece into the cell at the origin.
std::vector<std::vector<Vector3>> fold_into_cell(const std::vector<Vector3>& points, double cell_size) {
  std::vector<std::vector<Vector3>> pieces;
  Vector3 origin = Vector3::Zero();
  for (std::size_t i = 0; i + 1 < points.size(); ++i) {
    Vector3 from = points[i];
    for (const double fraction : wall_crossings(points[i], points[i + 1], cell_size)) {
      const Vector3 to = points[i + 1] + (fraction - 1) * (points[i + 1] - points[i]);
      const Vector3 here = cell_origin((from + to) / 2, cell_size);
      if (pieces.empty() || here != origin) pieces.push_back({from - here});
      origin = here;
      pieces.back().emplace_back(to - origin);
      from = to;
    }
  }
  return pieces;
}

}  // namespace

SourceTree::SourceTree(std::span<const Polyline> lines, double cell_size, double tolerance) {
  for (const Polyline& line : lines) {
    for (const std::vector<Vector3>& piece : fold_into_cell(line.points, cell_size))
      add(line.burgers, piece, tolerance);
  }
}

/// Splits at the point farthest from the chord, as Douglas and Peucker do.
void SourceTree::add(const Vector3& burgers, std::span<const Vector3> points, double tolerance) {
  Stretch stretch{{points.front(), points.back(), burgers}, Box()};
  std::size_t farthest = 0;
  double deviation = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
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
  bounds_.extend(stretch.bounds);

  const std::size_t index = stretches_.size();
  stretches_.push_back(stretch);
  if (!straight) {
    add(burgers, points.first(farthest + 1), tolerance);
    add(burgers, points.subspan(farthest), tolerance);
  }
  stretches_[index].next = stretches_.size();
}

void SourceTree::collect(const Vector3& shift, const Box& observers, double least_distance,
                         std::vector<Segment>& segments) const {
  const Box shifted(observers.min() - shift, observers.max() - shift);
  for (std::size_t i = 0; i < stretches_.size();) {
    const Stretch& stretch = stretches_[i];
    if (stretch.valid_beyond > least_distance &&
        stretch.valid_beyond * stretch.valid_beyond > stretch.bounds.squaredExteriorDistance(shifted)) {
      ++i;
      continue;
    }
    segments.push_back({stretch.chord.start + shift, stretch.chord.end + shift, stretch.chord.burgers});
    i = stretch.next;
  }
}

}  // namespace epidis
