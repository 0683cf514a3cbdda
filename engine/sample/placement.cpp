#include "engine/sample/placement.h"

#include <fmt/format.h>

#include <cmath>
#include <optional>

#include "engine/core/units.h"
#include "engine/crystal/input_error.h"
#include "engine/sample/on_shape.h"

namespace epidis {
namespace {

/// Bounds the length of a line, and with it the number of nodes that one job can ask for.
constexpr double max_cells_from_origin = 100;

/// Two segments that leave a point within this angle of each other overlap.
constexpr double hairpin_angle = 0.1 * units::degree;

bool overlap(const Vector3& first, const Vector3& second) {
  return first.normalized().dot(second.normalized()) > std::cos(hairpin_angle);
}

std::optional<LineEnd> surface_at(const Stack& stack, const Vector3& point) {
  if (stack.shape) return end_on(*stack.shape, point, placement_tolerance);
  if (point.z() == stack.top()) return LineEnd::top;
  if (point.z() == stack.bottom()) return LineEnd::bottom;
  return std::nullopt;
}

/// The periodic image of `point` that is nearest to `target`.
Vector3 nearest_image(const Vector3& point, const Vector3& target, double cell_size) {
  Vector3 image = point;
  image.head<2>() += cell_size * ((target - point).head<2>() / cell_size).array().round().matrix();
  return image;
}

void check_segments(const Stack& stack, const std::vector<Vector3>& points) {
  for (std::size_t i = 1; i < points.size(); ++i) {
    if ((points[i] - points[i - 1]).norm() <= placement_tolerance) {
      throw InputError(fmt::format("points {} and {} are the same", i, i + 1), "Remove one of them");
    }
    if (stack.shape) {
      check_inside(*stack.shape, points[i - 1], points[i], i);
    } else if (surface_at(stack, points[i]) && points[i].z() == points[i - 1].z()) {
      throw InputError(
          fmt::format("the line lies in the free surface at z = {:g} nm from point {} on", points[i].z(), i),
          "Move it into the crystal, or cover it with a [[layer]]");
    }
  }
}

void check_corner(const Stack& stack, const Vector3& point, std::size_t number, const Vector3& back,
                  const Vector3& forward) {
  if (surface_at(stack, point)) {
    throw InputError(fmt::format("point {} is on a free surface but is not an end", number),
                     "Move it into the crystal, or end the line there");
  }
  if (overlap(back, forward)) {
    throw InputError(fmt::format("the line doubles back on itself at point {}", number),
                     "Check the order of the points. A closed line needs three that are not in a row");
  }
}

void check_corners(const Stack& stack, const PlacedLine& line) {
  const std::vector<Vector3>& p = line.points;
  for (std::size_t i = 1; i + 1 < p.size(); ++i) check_corner(stack, p[i], i + 1, p[i - 1] - p[i], p[i + 1] - p[i]);
  if (line.start == LineEnd::joined) check_corner(stack, p[0], 1, p[p.size() - 2] - p.back(), p[1] - p[0]);
}

void check_anchors(const Stack& stack, const PlacedLine& line) {
  const std::vector<Vector3>& p = line.points;
  const std::string suggestion = stack.shape ? "End the line on the surface"
                                             : fmt::format("End the line on the surface, at z = {:g} nm", stack.top());
  const auto check = [&](const Vector3& anchor, const Vector3& neighbour, const char* which) {
    if (!overlap(neighbour - anchor, -Vector3::UnitZ())) return;
    throw InputError(fmt::format("the {} point is inside the crystal, so the line continues straight down from it and "
                                 "would double back on itself",
                                 which),
                     suggestion);
  };
  if (line.start == LineEnd::anchor) check(p.front(), p[1], "first");
  if (line.end == LineEnd::anchor) check(p.back(), p[p.size() - 2], "last");

  const Vector3 offset = p.back() - nearest_image(p.front(), p.back(), stack.cell_size);
  if (line.start == LineEnd::anchor && line.end == LineEnd::anchor && offset.head<2>().norm() <= placement_tolerance) {
    throw InputError("one anchor is straight above the other, so the line would double back on itself below them",
                     suggestion + ", or give both ends one height to join them");
  }
}

}  // namespace

Vector3 place_point(const Stack& stack, const Vector3& point) {
  if (point.head<2>().cwiseAbs().maxCoeff() > max_cells_from_origin * stack.cell_size) {
    throw InputError(fmt::format("the point is more than {} cells from the origin", max_cells_from_origin),
                     fmt::format("Give x and y in nm; the cell runs from 0 to {:g}", stack.cell_size));
  }
  if (stack.shape) return place_in_shape(*stack.shape, point);
  if (point.z() > stack.top() + placement_tolerance) {
    throw InputError(fmt::format("z = {:g} nm is outside the crystal, above its surface", point.z()),
                     fmt::format("Keep z at or below {:g} nm", stack.top()));
  }
  if (point.z() < stack.bottom() - placement_tolerance) {
    throw InputError(fmt::format("z = {:g} nm is outside the crystal, under the plate", point.z()),
                     fmt::format("Keep z at or above {:g} nm", stack.bottom()));
  }
  for (const double surface : {stack.top(), stack.bottom()}) {
    if (std::abs(point.z() - surface) <= placement_tolerance) return {point.x(), point.y(), surface};
  }
  return point;
}

PlacedLine place_line(const Stack& stack, const LatticeVector& burgers, std::vector<Vector3> points, bool closed) {
  if (points.size() < 2) throw InputError("a line needs at least two points", "Add its other end");
  if (stack.shape && !closed) {
    for (Vector3* end : {&points.front(), &points.back()}) *end = snapped_to_surface(*stack.shape, *end);
  }

  const Vector3 first = points.front();
  const Vector3 image = nearest_image(first, points.back(), stack.cell_size);
  const bool ends_meet = (points.back() - image).norm() <= placement_tolerance;
  const bool joined = closed || (ends_meet && !surface_at(stack, first));
  if (joined && ends_meet) points.back() = image;
  if (joined && !ends_meet) points.push_back(first);

  const auto end_at = [&](const Vector3& point) {
    return joined ? LineEnd::joined : surface_at(stack, point).value_or(LineEnd::anchor);
  };
  PlacedLine line{.burgers = burgers, .points = {}, .start = end_at(first), .end = end_at(points.back())};
  line.points = std::move(points);
  check_segments(stack, line.points);
  check_corners(stack, line);
  check_anchors(stack, line);
  return line;
}

}  // namespace epidis
