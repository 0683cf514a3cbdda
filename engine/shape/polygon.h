#pragma once

#include <limits>
#include <span>
#include <vector>

#include "engine/core/geometry.h"

namespace epidis::faceted {

/// Nothing thinner than this, in nm, is cut off or kept. That makes planes which ought to coincide do so.
inline constexpr double resolution = 1e-6;
/// Corners lie this close to their planes.
inline constexpr double rounding = 1e-9;
inline constexpr double infinity = std::numeric_limits<double>::infinity();

struct Plane {
  Vector3 normal;
  double distance = 0;

  [[nodiscard]] double height(const Vector3& point) const { return normal.dot(point) - distance; }
  [[nodiscard]] Plane flipped() const { return {-normal, -distance}; }
  [[nodiscard]] Plane shifted(const Vector3& shift) const { return {normal, distance + normal.dot(shift)}; }
  [[nodiscard]] Plane raised(double by) const { return {normal, distance + by}; }
  [[nodiscard]] bool operator==(const Plane& other) const = default;
};

/// Behind it is what lies under `z`.
[[nodiscard]] inline Plane level(double z) { return {Vector3::UnitZ(), z}; }

[[nodiscard]] inline bool same_direction(const Vector3& a, const Vector3& b) { return (a - b).squaredNorm() < 1e-12; }

struct Range {
  double low = infinity;
  double high = -infinity;

  void include(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
};

/// Convex and flat.
using Polygon = std::vector<Vector3>;

[[nodiscard]] inline Range heights(std::span<const Vector3> points, const Plane& plane) {
  Range range;
  for (const Vector3& point : points) range.include(plane.height(point));
  return range;
}

/// Corners within `slack` of the plane are kept, so an edge or a corner may be all that is left.
[[nodiscard]] Polygon part_behind(const Polygon& polygon, const Plane& plane, double slack = rounding);
/// Whether some of the polygon lies more than the resolution behind all the planes.
[[nodiscard]] bool enters(const Polygon& polygon, std::span<const Plane> planes);
[[nodiscard]] Polygon shifted(Polygon polygon, const Vector3& shift);
[[nodiscard]] Box bounds(std::span<const Vector3> points);
/// The mean of the corners, which lies inside.
[[nodiscard]] Vector3 middle(std::span<const Vector3> points);
[[nodiscard]] double area(const Polygon& polygon);
[[nodiscard]] double perimeter(const Polygon& polygon);
[[nodiscard]] bool is_sliver(const Polygon& polygon, double width = resolution);
/// The convex hull of points in one plane, anticlockwise about the normal, without corners that stand out by less
/// than `slack`.
[[nodiscard]] Polygon hull(std::vector<Vector3> points, const Vector3& normal, double slack = rounding);
/// The polygon is anticlockwise about the normal.
[[nodiscard]] Vector3 nearest_point(const Polygon& polygon, const Vector3& normal, const Vector3& point);

/// The whole periods by which `moved` can be shifted to overlap `fixed` sideways by more than `overlap`.
[[nodiscard]] std::vector<Vector3> image_shifts(const Box& moved, const Box& fixed, double cell_size, double overlap);

}  // namespace epidis::faceted
