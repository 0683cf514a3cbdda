#include "engine/shape/polyhedron.h"

#include <algorithm>

namespace epidis::faceted {

std::vector<Plane> box_planes(const Box& box) {
  std::vector<Plane> planes;
  for (int axis = 0; axis < 3; ++axis) {
    planes.push_back({-Vector3::Unit(axis), -box.min()[axis]});
    planes.push_back({Vector3::Unit(axis), box.max()[axis]});
  }
  return planes;
}

Polyhedron::Polyhedron(const Box& box) {
  for (const Plane& plane : box_planes(box)) {
    Polygon corners;
    for (int i = 0; i < 8; ++i) {
      const Vector3 corner = box.corner(static_cast<Box::CornerType>(i));
      if (plane.height(corner) == 0) corners.push_back(corner);
    }
    sides_.push_back({plane, hull(std::move(corners), plane.normal)});
  }
}

bool Polyhedron::has_side(const Plane& plane) const {
  return std::ranges::any_of(sides_, [&](const Side& side) { return side.plane == plane; });
}

std::vector<Vector3> Polyhedron::corners() const {
  std::vector<Vector3> all;
  for (const Side& side : sides_) all.insert(all.end(), side.corners.begin(), side.corners.end());
  return all;
}

Range Polyhedron::heights(const Plane& plane) const {
  Range range;
  for (const Side& side : sides_) {
    for (const Vector3& corner : side.corners) range.include(plane.height(corner));
  }
  return range;
}

double Polyhedron::volume() const {
  double sum = 0;
  for (const Side& side : sides_) sum -= area(side.corners) * side.plane.height(sides_[0].corners[0]);
  return sum / 3;
}

Polyhedron Polyhedron::cut(const Plane& plane) const {
  Polyhedron part;
  part.sides_.reserve(sides_.size() + 1);
  std::vector<Vector3> rim;
  rim.reserve(2 * sides_.size());
  for (const Side& side : sides_) {
    Polygon corners = part_behind(side.corners, plane);
    for (const Vector3& corner : corners) {
      if (plane.height(corner) >= -rounding) rim.push_back(corner);
    }
    if (corners.size() > 2) part.sides_.push_back({side.plane, std::move(corners)});
  }
  part.sides_.push_back({plane, hull(std::move(rim), plane.normal)});
  return part;
}

Polyhedron Polyhedron::behind(std::span<const Plane> planes) const {
  Polyhedron part;
  const Polyhedron* rest = this;
  for (const Plane& plane : planes) {
    const Range range = rest->heights(plane);
    if (range.high <= resolution) continue;
    if (range.low >= -resolution) return {};
    part = rest->cut(plane);
    rest = &part;
  }
  if (rest == this) return *this;
  return part;
}

std::vector<Vector3> Polyhedron::corners_touching(std::span<const Plane> planes) const {
  Polyhedron rest = *this;
  for (std::size_t i = 0; i < planes.size(); ++i) {
    Polyhedron part = rest.behind(planes.subspan(i, 1));
    if (part.is_empty()) {
      Polygon flat = rest.corners();
      std::erase_if(flat, [&](const Vector3& corner) { return planes[i].height(corner) > resolution; });
      flat = hull(std::move(flat), planes[i].normal);
      for (const Plane& plane : planes.subspan(i + 1)) flat = part_behind(flat, plane, resolution);
      return flat;
    }
    rest = std::move(part);
  }
  return rest.corners();
}

}  // namespace epidis::faceted
