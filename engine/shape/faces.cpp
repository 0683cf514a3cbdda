#include "engine/shape/faces.h"

#include <algorithm>
#include <optional>
#include <tuple>

namespace epidis::faceted {
namespace {

auto kind(const Face& face) {
  return std::tuple(face.behind, face.ahead, face.normal.x(), face.normal.y(), face.normal.z());
}

/// A notch can be far wider than the resolution and still have too little area to show.
bool bridges_notch(const Polygon& whole, std::span<const Polygon* const> parts, const Vector3& normal) {
  for (std::size_t i = 0; i < whole.size(); ++i) {
    const Vector3 point = (whole[i] + whole[(i + 1) % whole.size()]) / 2;
    const auto touches = [&](const Polygon* part) {
      return (nearest_point(*part, normal, point) - point).norm() < resolution;
    };
    if (std::ranges::none_of(parts, touches)) return true;
  }
  return false;
}

/// The hull, if the polygons fill it.
std::optional<Polygon> convex_union(std::span<const Polygon* const> polygons, const Vector3& normal) {
  std::vector<Vector3> corners;
  double sum = 0;
  for (const Polygon* polygon : polygons) {
    corners.insert(corners.end(), polygon->begin(), polygon->end());
    sum += area(*polygon);
  }
  Polygon whole = hull(std::move(corners), normal, resolution / 10);
  // More than two can enclose a hole, which only its area shows.
  const double slack = polygons.size() > 2 ? rounding / 100 : resolution / 10;
  if (area(whole) - sum > slack * perimeter(whole)) return std::nullopt;
  if (polygons.size() > 1 && bridges_notch(whole, polygons, normal)) return std::nullopt;
  return whole;
}

/// Joins it with others of `done` for as long as that is possible, and then adds it.
void join_into(std::vector<Polygon>& done, Polygon polygon, const Vector3& normal) {
  Box box = bounds(polygon);
  for (std::size_t i = done.size(); i-- > 0;) {
    if (box.squaredExteriorDistance(bounds(done[i])) > resolution * resolution) continue;
    if (auto whole = convex_union(std::array<const Polygon*, 2>{&polygon, &done[i]}, normal)) {
      polygon = std::move(*whole);
      box = bounds(polygon);
      done.erase(done.begin() + static_cast<std::ptrdiff_t>(i));
      i = done.size();
    }
  }
  done.push_back(std::move(polygon));
}

std::vector<Polygon> joined(std::span<const Face> coplanar) {
  const Vector3& normal = coplanar[0].normal;
  std::vector<const Polygon*> all;
  for (const Face& face : coplanar) all.push_back(&face.corners);
  if (auto whole = convex_union(all, normal)) return {std::move(*whole)};
  std::vector<Polygon> done;
  for (const Polygon* polygon : all) join_into(done, hull(*polygon, normal, resolution / 10), normal);
  return done;
}

bool belongs_behind(Filling one, Filling other) {
  if (is_crystal(one) != is_crystal(other)) return is_crystal(one);
  return one < other;
}

}  // namespace

std::vector<Face> merged(std::vector<Face> faces) {
  // Faces of one plane keep their order, which is that of the tree, so neighbours are tried first.
  std::vector<Face> result;
  std::ranges::stable_sort(faces, {}, kind);
  for (auto first = faces.begin(); first != faces.end();) {
    const Face sample{{}, first->normal, first->behind, first->ahead};
    const double distance = plane_of(*first).distance;
    const auto end = std::find_if(first, faces.end(), [&](const Face& face) { return kind(face) != kind(sample); });
    const auto last = std::stable_partition(
        first, end, [&](const Face& face) { return std::abs(plane_of(face).distance - distance) <= resolution / 10; });
    for (Polygon& corners : joined({first, last})) {
      if (corners.size() > 2) result.push_back({std::move(corners), sample.normal, sample.behind, sample.ahead});
    }
    first = last;
  }
  return result;
}

std::vector<Face> faces_between(const Partition& partition, const std::vector<Portal>& portals) {
  std::vector<Face> faces;
  for (const Portal& portal : portals) {
    const Filling behind = partition.filling(portal.behind);
    const Filling ahead = partition.filling(portal.ahead);
    if (behind == ahead || (is_crystal(behind) && is_crystal(ahead) && !portal.shift.isZero())) continue;
    if (belongs_behind(behind, ahead)) {
      faces.push_back({portal.corners, portal.normal, behind, ahead});
    } else {
      faces.push_back(flipped({shifted(portal.corners, -portal.shift), portal.normal, behind, ahead}));
    }
  }
  return merged(std::move(faces));
}

Face flipped(Face face) {
  std::ranges::reverse(face.corners);
  face.normal = -face.normal;
  std::swap(face.behind, face.ahead);
  return face;
}

Range levels_of(const std::vector<Face>& faces) {
  Range levels;
  for (const Face& face : faces) {
    for (const Vector3& corner : face.corners) levels.include(corner.z());
  }
  return levels;
}

}  // namespace epidis::faceted
