#include "engine/shape/polygon.h"

#include <algorithm>

namespace epidis::faceted {
namespace {

Vector3 crossing(const Vector3& from, const Vector3& to, double share, const Plane& plane) {
  Vector3 point = from + share * (to - from);
  for (int axis = 0; axis < 3; ++axis) {
    if (std::abs(plane.normal[axis]) == 1) point[axis] = plane.distance * plane.normal[axis];
  }
  return point;
}

Vector3 nearest_on_edge(const Vector3& start, const Vector3& end, const Vector3& point) {
  const Vector3 edge = end - start;
  return start + std::clamp((point - start).dot(edge) / edge.squaredNorm(), 0.0, 1.0) * edge;
}

void drop_flat_corners(Polygon& polygon, double slack) {
  for (std::size_t i = polygon.size(); i-- > 0 && polygon.size() > 2;) {
    const std::size_t count = polygon.size();
    if (distance_to_segment(polygon[i], polygon[(i + count - 1) % count], polygon[(i + 1) % count]) <= slack) {
      polygon.erase(polygon.begin() + static_cast<std::ptrdiff_t>(i));
    }
  }
}

}  // namespace

Polygon part_behind(const Polygon& polygon, const Plane& plane, double slack) {
  Polygon part;
  if (polygon.empty()) return part;
  part.reserve(polygon.size() + 1);
  const Vector3* from = &polygon.back();
  double before = plane.height(*from);
  for (const Vector3& to : polygon) {
    const double after = plane.height(to);
    if (std::min(before, after) < -slack && std::max(before, after) > slack) {
      part.push_back(crossing(*from, to, before / (before - after), plane));
    }
    if (after <= slack) part.push_back(to);
    from = &to;
    before = after;
  }
  return part;
}

bool enters(const Polygon& polygon, std::span<const Plane> planes) {
  const auto excludes = [&](const Plane& plane) { return heights(polygon, plane).low >= -resolution; };
  if (std::ranges::any_of(planes, excludes)) return false;
  Polygon rest = polygon;
  for (const Plane& plane : planes) {
    if (heights(rest, plane).high > -resolution) rest = part_behind(rest, plane.raised(-resolution));
  }
  return rest.size() > 2;
}

Polygon shifted(Polygon polygon, const Vector3& shift) {
  for (Vector3& corner : polygon) corner += shift;
  return polygon;
}

Box bounds(std::span<const Vector3> points) {
  Box box;
  for (const Vector3& point : points) box.extend(point);
  return box;
}

Vector3 middle(std::span<const Vector3> points) {
  Vector3 sum = Vector3::Zero();
  for (const Vector3& point : points) sum += point;
  return sum / static_cast<double>(points.size());
}

double area(const Polygon& polygon) {
  Vector3 sum = Vector3::Zero();
  for (std::size_t i = 2; i < polygon.size(); ++i) sum += (polygon[i - 1] - polygon[0]).cross(polygon[i] - polygon[0]);
  return sum.norm() / 2;
}

double perimeter(const Polygon& polygon) {
  double sum = 0;
  for (std::size_t i = 0; i < polygon.size(); ++i) sum += (polygon[(i + 1) % polygon.size()] - polygon[i]).norm();
  return sum;
}

bool is_sliver(const Polygon& polygon, double width) { return 4 * area(polygon) <= width * perimeter(polygon); }

Polygon hull(std::vector<Vector3> points, const Vector3& normal, double slack) {
  if (points.size() < 3) return points;
  int axis = 0;
  normal.cwiseAbs().maxCoeff(&axis);
  const int u = (axis + (normal[axis] > 0 ? 1 : 2)) % 3;
  const int v = 3 - axis - u;
  std::ranges::sort(points, {}, [&](const Vector3& point) { return std::pair(point[u], point[v]); });
  Polygon chain;
  chain.reserve(points.size() + 1);
  const auto turns_left = [&](const Vector3& next) {
    const Vector3 back = chain[chain.size() - 2] - chain.back();
    const Vector3 on = next - chain.back();
    return on[u] * back[v] > on[v] * back[u];
  };
  for (int half = 0; half < 2; ++half) {
    const std::size_t first = chain.size();
    for (const Vector3& point : points) {
      while (chain.size() > first + 1 && !turns_left(point)) chain.pop_back();
      chain.push_back(point);
    }
    chain.pop_back();
    std::ranges::reverse(points);
  }
  drop_flat_corners(chain, slack);
  return chain;
}

Vector3 nearest_point(const Polygon& polygon, const Vector3& normal, const Vector3& point) {
  Vector3 nearest = point - normal.dot(point - polygon[0]) * normal;
  double least = infinity;
  const Vector3* start = &polygon.back();
  for (const Vector3& end : polygon) {
    if ((end - *start).cross(point - *start).dot(normal) < 0) {
      const Vector3 candidate = nearest_on_edge(*start, end, point);
      const double squared = (candidate - point).squaredNorm();
      if (squared < least) nearest = candidate;
      least = std::min(least, squared);
    }
    start = &end;
  }
  return nearest;
}

std::vector<Vector3> image_shifts(const Box& moved, const Box& fixed, double cell_size, double overlap) {
  const Vector3 first = ((fixed.min() - moved.max()).array() + overlap) / cell_size;
  const Vector3 last = ((fixed.max() - moved.min()).array() - overlap) / cell_size;
  std::vector<Vector3> shifts;
  for (int i = static_cast<int>(std::ceil(first.x())); i <= last.x(); ++i) {
    for (int j = static_cast<int>(std::ceil(first.y())); j <= last.y(); ++j) {
      shifts.emplace_back(i * cell_size, j * cell_size, 0);
    }
  }
  return shifts;
}

}  // namespace epidis::faceted
