#include "engine/fields/tetra/faces.h"

#include "engine/core/geometry.h"

namespace epidis::tetra {
namespace {

void add_tiles(std::array<Vector3, 3> corners, const Spacing& spacing, std::vector<Tile>& tiles) {
  const auto length = [&](int k) { return (corners[(k + 1) % 3] - corners[k]).norm(); };
  std::ranges::rotate(corners, corners.begin() + std::ranges::max({0, 1, 2}, {}, length));
  const auto& [a, b, c] = corners;
  if (length(0) <= spacing((a + b + c) / 3)) return tiles.push_back({(a + b + c) / 3, vector_area(corners).norm()});
  add_tiles({a, (a + b) / 2, c}, spacing, tiles);
  add_tiles({(a + b) / 2, b, c}, spacing, tiles);
}

}  // namespace

Vector3 vector_area(std::span<const Vector3> corners) {
  Vector3 area = Vector3::Zero();
  for (std::size_t i = 2; i < corners.size(); ++i) area += (corners[i - 1] - corners[0]).cross(corners[i] - corners[0]);
  return area / 2;
}

std::vector<Vector3> spread_over(std::span<const Vector3> corners) {
  Vector3 middle = Vector3::Zero();
  for (const Vector3& corner : corners) middle += corner / static_cast<double>(corners.size());
  std::vector<Vector3> points{middle};
  for (const Vector3& corner : corners) points.emplace_back((middle + corner) / 2);
  return points;
}

std::vector<Tile> tile(std::span<const Vector3> corners, const Spacing& spacing) {
  std::vector<Tile> tiles;
  for (std::size_t i = 2; i < corners.size(); ++i) add_tiles({corners[0], corners[i - 1], corners[i]}, spacing, tiles);
  return tiles;
}

double distance_to(std::span<const Vector3> corners, const Vector3& point) {
  if (corners.size() <= 2) return distance_to_segment(point, corners.front(), corners.back());
  const Vector3 normal = vector_area(corners).normalized();
  double outside = INFINITY;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const Vector3 &start = corners[i], &end = corners[(i + 1) % corners.size()];
    if ((end - start).cross(point - start).dot(normal) > 0) continue;
    outside = std::min(outside, distance_to_segment(point, start, end));
  }
  return std::isfinite(outside) ? outside : std::abs((point - corners[0]).dot(normal));
}

}  // namespace epidis::tetra
