#include "engine/elasticity/line_content.h"

#include <algorithm>

namespace epidis {
namespace {

/// A segment that rises less than this counts as level, which keeps rounding out of the running slope.
constexpr double level_tolerance = 1e-6;

/// Where the content jumps, or where its slope does. It is small, so that sorting is quick.
struct Event {
  double z;
  const Vector3* burgers;
  const Vector3* start;  ///< Of the segment, whose end follows.
  double share;          ///< Of the segment's content, that the slope gains. Zero for a jump.
};

std::vector<Event> sorted_events(std::span<const Polyline> lines) {
  std::vector<Event> events;
  for (const Polyline& line : lines) {
    for (std::size_t i = 0; i + 1 < line.points.size(); ++i) {
      const double low = std::min(line.points[i].z(), line.points[i + 1].z());
      const double high = std::max(line.points[i].z(), line.points[i + 1].z());
      if (high - low < level_tolerance) {
        events.push_back({(low + high) / 2, &line.burgers, &line.points[i], 0});
      } else {
        events.push_back({low, &line.burgers, &line.points[i], 1 / (high - low)});
        events.push_back({high, &line.burgers, &line.points[i], -1 / (high - low)});
      }
    }
  }
  std::ranges::stable_sort(events, {}, &Event::z);
  return events;
}

}  // namespace

LineContent::LineContent(std::span<const Polyline> lines) {
  const std::vector<Event> events = sorted_events(lines);
  levels_.reserve(events.size() / 2 + lines.size());
  Matrix3 slope = Matrix3::Zero();
  for (const Event& event : events) {
    if (levels_.empty()) {
      levels_.push_back({event.z});
    } else if (event.z > levels_.back().z) {
      const Matrix3 reached = levels_.back().above + slope * (event.z - levels_.back().z);
      levels_.push_back({event.z, reached, reached});
    }
    const Matrix3 content = *event.burgers * (event.start[1] - event.start[0]).transpose();
    if (event.share == 0) levels_.back().above += content;
    slope += event.share * content;
  }
}

Matrix3 LineContent::below(double z) const {
  const auto next = std::ranges::lower_bound(levels_, z, {}, &Level::z);
  if (next == levels_.end()) return total();
  if (next->z == z) return (next->under + next->above) / 2;
  if (next == levels_.begin()) return Matrix3::Zero();
  const Level& previous = *(next - 1);
  return previous.above + (next->under - previous.above) * ((z - previous.z) / (next->z - previous.z));
}

Matrix3 LineContent::mean_below(double bottom, double top) const {
  if (top <= bottom) return below(bottom);
  Matrix3 integral = Matrix3::Zero();
  double from = bottom;
  for (auto level = std::ranges::upper_bound(levels_, bottom, {}, &Level::z); from < top;) {
    const double to = level == levels_.end() ? top : std::min((level++)->z, top);
    integral += (to - from) * below((from + to) / 2);
    from = to;
  }
  return integral / (top - bottom);
}

Strain relaxation_strain(const Matrix3& content, double cell_size) {
  // A Burgers circuit that spans the cell gives a step of b ⊗ (ξ × z) per area in the mean distortion.
  Distortion step = Distortion::Zero();
  step.col(0).head<2>() = content.col(1).head<2>();
  step.col(1).head<2>() = -content.col(0).head<2>();
  return (step + step.transpose()) / (2 * cell_size * cell_size);
}

}  // namespace epidis
