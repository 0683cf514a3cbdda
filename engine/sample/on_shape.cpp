#include "engine/sample/on_shape.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/crystal/input_error.h"
#include "engine/sample/placement.h"

namespace epidis {
namespace {

std::string point_text(const Vector3& point) {
  return fmt::format("[{:.6g}, {:.6g}, {:.6g}]", point.x(), point.y(), point.z());
}

}  // namespace

LineEnd end_on(const Shape& shape, const Face& face) {
  if (face.ahead == mask_material) return LineEnd::mask;
  const bool lowest = face.normal.z() == -1 && face.corners.front().z() < shape.floor() + placement_tolerance;
  return lowest ? LineEnd::bottom : LineEnd::top;
}

std::optional<LineEnd> end_on(const Shape& shape, const Vector3& point, double tolerance) {
  const SurfacePoint nearest = shape.nearest_surface(point);
  return nearest.distance <= tolerance ? std::optional(end_on(shape, *nearest.face)) : std::nullopt;
}

Vector3 place_in_shape(const Shape& shape, const Vector3& point) {
  if (is_crystal(shape.filling_at(point))) return point;
  const SurfacePoint nearest = shape.nearest_surface(point);
  const bool in_mask = shape.filling_at(point - placement_tolerance * Vector3::UnitZ()) == mask_material;
  if (nearest.distance <= facet_tolerance || in_mask) return nearest.position;
  throw InputError(fmt::format("{} is outside the crystal", point_text(point)),
                   fmt::format("The nearest point of its surface is {}", point_text(nearest.position)));
}

Vector3 snapped_to_surface(const Shape& shape, const Vector3& point) {
  const SurfacePoint nearest = shape.nearest_surface(point);
  return nearest.distance <= facet_tolerance ? nearest.position : point;
}

void check_inside(const Shape& shape, const Vector3& from, const Vector3& to, std::size_t number) {
  const double length = (to - from).norm();
  const Vector3 middle = (from + to) / 2;
  const auto on_the_way = [&](const SurfacePoint& crossing) {
    return std::min(crossing.distance, length - crossing.distance) > placement_tolerance;
  };
  if (std::ranges::none_of(shape.crossings(from, to), on_the_way) && is_crystal(shape.filling_at(middle)) &&
      !end_on(shape, middle, placement_tolerance)) {
    return;
  }
  throw InputError(
      fmt::format("the line leaves the crystal, or lies in its surface, between points {} and {}", number, number + 1),
      "Keep it inside, and end it where it first meets a facet or the mask");
}

void end_at_first_surface(const Shape& shape, PlacedLine& line) {
  const Vector3 direction = (line.points.back() - line.points.front()).normalized();
  const Vector3 inside = line.points.front() + placement_tolerance * direction;
  const std::vector<SurfacePoint> crossings = shape.crossings(inside, line.points.back() + direction);
  if (!is_crystal(shape.filling_at(inside)) || crossings.empty()) {
    throw InputError(fmt::format("the anchor at {} lies in a pit or in the mask", point_text(line.points.front())),
                     "Make threading.depth greater than their depth");
  }
  line.points.back() = crossings.front().position;
  line.end = end_on(shape, *crossings.front().face);
}

}  // namespace epidis
