#include "engine/shape/shape.h"

#include <algorithm>
#include <mutex>

#include "engine/shape/faces.h"
#include "engine/shape/hollows.h"
#include "engine/shape/solid.h"

namespace epidis {

using namespace faceted;

namespace {

Box cell_between(double cell_size, double low, double high) {
  return {Vector3(0, 0, low), Vector3(cell_size, cell_size, high)};
}

/// Where the periodic walls cut the crystal above `floor`, which may lie under the partition.
std::vector<Face> wall_cuts(const Solid& solid, double floor) {
  const Partition& partition = solid.partition();
  std::vector<Face> cuts;
  for (const Portal& portal : solid.portals()) {
    const Filling behind = partition.filling(portal.behind);
    const Filling ahead = partition.filling(portal.ahead);
    if (portal.shift.isZero() || !is_crystal(behind) || !is_crystal(ahead)) continue;
    const Polygon corners = part_behind(portal.corners, level(floor).flipped());
    if (is_sliver(corners)) continue;
    cuts.push_back({corners, portal.normal, behind, open_air});
    cuts.push_back(flipped({shifted(corners, -portal.shift), portal.normal, open_air, ahead}));
  }
  if (floor < partition.box().min().z()) {
    const Polyhedron rest(cell_between(partition.cell_size(), floor, partition.box().min().z()));
    for (const auto& side : std::span(rest.sides()).first(4)) cuts.push_back({side.corners, side.plane.normal});
  }
  return merged(std::move(cuts));
}

/// The shares of the path at which it passes a periodic wall or one of two heights, with 0 and 1, in order.
std::vector<double> box_passages(const Vector3& from, const Vector3& to, double cell_size, const Range& levels) {
  std::vector<double> shares{0, 1};
  const auto add = [&](int axis, double place) {
    if ((from[axis] < place) != (to[axis] < place)) shares.push_back((place - from[axis]) / (to[axis] - from[axis]));
  };
  for (int axis = 0; axis < 2; ++axis) {
    const auto [low, high] = std::minmax(from[axis], to[axis]);
    for (auto wall = std::lround(std::ceil(low / cell_size)); static_cast<double>(wall) * cell_size < high; ++wall) {
      add(axis, static_cast<double>(wall) * cell_size);
    }
  }
  add(2, levels.low);
  add(2, levels.high);
  std::ranges::sort(shares);
  return shares;
}

}  // namespace

struct Shape::Parts {
  explicit Parts(Solid whole) : solid(std::move(whole)) {}

  /// The nearest point of any image of a face, if that is nearer than `limit`.
  [[nodiscard]] SurfacePoint nearest_on(std::size_t face, const Vector3& point, double limit) const;
  /// The face by which a path along `outward` leaves the crystal at the point.
  [[nodiscard]] const Face* face_left_at(const Vector3& point, const Vector3& outward) const;

  Solid solid;
  bool is_plate = false;
  double floor = 0;
  double top = 0;
  Range levels;
  std::vector<Face> surface, interfaces, cuts, bare_mask;
  std::vector<Box> surface_bounds;
  mutable std::once_flag hollows_made;
  mutable std::optional<Hollows> hollows;
};

SurfacePoint Shape::Parts::nearest_on(std::size_t face, const Vector3& point, double limit) const {
  const double size = solid.partition().cell_size();
  const Box& box = surface_bounds[face];
  const Vector3 closest = box.center() + nearest_image(point - box.center(), size);
  SurfacePoint best{point, limit};
  if (box.squaredExteriorDistance(closest) > limit * limit) return best;
  const Vector3 inward = size * (box.center() - closest).cwiseSign();
  for (const int image : {0, 1, 2, 3}) {
    const Vector3 moved = closest + Vector3(image % 2 == 1 ? inward.x() : 0, image > 1 ? inward.y() : 0, 0);
    if (box.squaredExteriorDistance(moved) > best.distance * best.distance) continue;
    const Vector3 offset = nearest_point(surface[face].corners, surface[face].normal, moved) - moved;
    if (offset.norm() <= best.distance) best = {point + offset, offset.norm(), &surface[face]};
  }
  return best;
}

const Face* Shape::Parts::face_left_at(const Vector3& point, const Vector3& outward) const {
  SurfacePoint best{point, infinity};
  for (std::size_t face = 0; face < surface.size(); ++face) {
    // At an edge, or on a path that grazes a face, the nearest one may look the wrong way.
    const double penalty = surface[face].normal.dot(outward) > 0 ? 0 : 10 * resolution;
    if (penalty > best.distance) continue;
    const SurfacePoint found = nearest_on(face, point, best.distance - penalty);
    if (found.face != nullptr) best = {point, found.distance + penalty, found.face};
  }
  return best.face;
}

Shape::Shape(Solid solid, std::optional<double> plate_bottom, const std::function<double(const Vector3&)>& rate_of) {
  const auto parts = std::make_shared<Parts>(std::move(solid));
  const double size = parts->solid.partition().cell_size();
  for (Face face : parts->solid.faces()) {
    if (is_crystal(face.behind) && face.ahead == open_air) face.rate = rate_of(face.normal);
    auto& list = is_crystal(face.ahead)    ? parts->interfaces
                 : is_crystal(face.behind) ? parts->surface
                                           : parts->bare_mask;
    list.push_back(std::move(face));
  }
  parts->levels = levels_of(parts->solid.faces());
  parts->top = levels_of(parts->surface).high;
  parts->is_plate = plate_bottom.has_value();
  parts->floor = plate_bottom.value_or(parts->levels.low - size);
  parts->cuts = wall_cuts(parts->solid, parts->floor);
  const Polyhedron whole(cell_between(size, parts->floor, parts->top));
  (parts->is_plate ? parts->surface : parts->cuts).push_back({whole.sides()[4].corners, -Vector3::UnitZ()});
  for (const Face& face : parts->surface) parts->surface_bounds.push_back(bounds(face.corners));
  parts_ = parts;
}

double Shape::cell_size() const { return parts_->solid.partition().cell_size(); }
double Shape::top() const { return parts_->top; }
double Shape::floor() const { return parts_->floor; }
bool Shape::is_plate() const { return parts_->is_plate; }
std::span<const Face> Shape::surface() const { return parts_->surface; }
std::span<const Face> Shape::interfaces() const { return parts_->interfaces; }
std::span<const Face> Shape::cuts() const { return parts_->cuts; }
std::span<const Face> Shape::bare_mask() const { return parts_->bare_mask; }

double Shape::volume(Filling filling) const {
  const Partition& partition = parts_->solid.partition();
  double excess = 0;
  if (filling == 0) excess = floor() - partition.box().min().z();
  if (filling == open_air) excess = partition.box().max().z() - parts_->levels.high;
  return partition.volume(filling) - excess * cell_size() * cell_size();
}

Filling Shape::filling_at(const Vector3& point) const {
  if (is_plate() && point.z() < floor() - rounding) return open_air;
  const Partition& partition = parts_->solid.partition();
  return partition.filling(partition.cell_at(point));
}

SurfacePoint Shape::nearest_surface(const Vector3& point) const {
  SurfacePoint best{point, infinity};
  for (std::size_t face = 0; face < parts_->surface.size(); ++face) {
    const SurfacePoint found = parts_->nearest_on(face, point, best.distance);
    if (found.face != nullptr) best = found;
  }
  return best;
}

std::vector<SurfacePoint> Shape::surface_within(const Vector3& point, double radius) const {
  std::vector<SurfacePoint> points;
  for (std::size_t face = 0; face < parts_->surface.size(); ++face) {
    const SurfacePoint found = parts_->nearest_on(face, point, radius);
    if (found.face != nullptr) points.push_back(found);
  }
  std::ranges::stable_sort(points, {}, &SurfacePoint::distance);
  return points;
}

std::vector<SurfacePoint> Shape::crossings(const Vector3& from, const Vector3& to) const {
  const Vector3 along = to - from;
  const double length = along.norm();
  const std::vector<double> parts = box_passages(from, to, cell_size(), {floor(), parts_->levels.high});
  std::vector<double> shares{0};
  for (std::size_t i = 1; i < parts.size(); ++i) {
    parts_->solid.partition().add_passages(from, along, {parts[i - 1], parts[i]}, shares);
    shares.push_back(parts[i]);
  }
  std::vector<SurfacePoint> found;
  std::optional<bool> was_inside;
  for (std::size_t i = 1; i < shares.size(); ++i) {
    if ((shares[i] - shares[i - 1]) * length <= resolution) continue;
    const bool is_inside = is_crystal(filling_at(from + (shares[i - 1] + shares[i]) / 2 * along));
    if (was_inside == !is_inside) {
      const Vector3 point = from + shares[i - 1] * along;
      found.push_back({point, shares[i - 1] * length, parts_->face_left_at(point, is_inside ? -along : along)});
    }
    was_inside = is_inside;
  }
  return found;
}

std::vector<Vector3> Shape::way_out(const Vector3& point) const {
  if (is_plate() && point.z() <= floor() + resolution) return {point};
  std::call_once(parts_->hollows_made, [&] { parts_->hollows.emplace(parts_->solid, *this); });
  return parts_->hollows->way_out(point, *this);
}

}  // namespace epidis
