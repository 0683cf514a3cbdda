#pragma once

#include <functional>
#include <span>
#include <vector>

#include "engine/shape/shape.h"

namespace epidis::tetra {

/// The area of a polygon, along the normal about which it runs anticlockwise.
[[nodiscard]] Vector3 vector_area(std::span<const Vector3> corners);

/// A few points spread over a convex polygon. The first is its middle.
[[nodiscard]] std::vector<Vector3> spread_over(std::span<const Vector3> corners);

struct Tile {
  Vector3 middle;
  double area = 0;
};

using Spacing = std::function<double(const Vector3& point)>;

/// Triangles that cover a convex polygon, with no edge longer than the spacing at their middle.
[[nodiscard]] std::vector<Tile> tile(std::span<const Vector3> corners, const Spacing& spacing);

/// To a point, a segment or a convex polygon.
[[nodiscard]] double distance_to(std::span<const Vector3> corners, const Vector3& point);

}  // namespace epidis::tetra
