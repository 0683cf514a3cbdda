#include "engine/shape/hollows.h"

#include <algorithm>
#include <set>

namespace epidis::faceted {
namespace {

double clearance(const Shape& shape, const Vector3& point) { return shape.nearest_surface(point).distance; }

/// Whether the straight way misses the crystal, and in between keeps at least half as clear as its ends suggest.
bool is_roomy(const Shape& shape, const Vector3& from, const Vector3& to, double first, double last) {
  constexpr int samples = 8;
  for (int i = 1; i < samples; ++i) {
    const double share = static_cast<double>(i) / samples;
    const Vector3 point = from + share * (to - from);
    if (is_crystal(shape.filling_at(point)) || 2 * clearance(shape, point) < first + share * (last - first))
      return false;
  }
  return shape.crossings(from, to).empty();
}

bool sees_sky(const Shape& shape, const Vector3& point) {
  if (point.z() > shape.top() - resolution) return true;
  const SurfacePoint nearest = shape.nearest_surface(point);
  const Vector3 above(point.x(), point.y(), shape.top() + resolution);
  // Close to a steep wall the way up would stay close to it.
  const double wanted = std::max(nearest.distance, std::min(above.z() - point.z(), shape.cell_size()) / 8);
  return is_roomy(shape, point, above, nearest.distance, wanted);
}

std::vector<Vector3> straightened(const Shape& shape, const std::vector<Vector3>& path) {
  std::vector<Vector3> kept{path.front()};
  for (std::size_t i = 1; i < path.size(); ++i) {
    const bool is_needless =
        i + 1 < path.size() &&
        is_roomy(shape, kept.back(), path[i + 1], clearance(shape, kept.back()), clearance(shape, path[i + 1]));
    if (!is_needless && (path[i] - kept.back()).norm() > resolution) kept.push_back(path[i]);
  }
  return kept;
}

}  // namespace

Hollows::Hollows(const Solid& solid, const Shape& shape)
    : partition_(solid.partition()), cells_(partition_.cells()), stops_(partition_.number_limit()) {
  const auto is_solid = [&](int cell) { return is_crystal(partition_.filling(cell)); };
  std::erase_if(cells_, is_solid);
  Doors doors(stops_.size());
  for (const Portal& portal : solid.portals()) {
    if (is_solid(portal.behind) || is_solid(portal.ahead)) continue;
    const Vector3 door = middle(portal.corners);
    doors[portal.ahead].push_back({{door}, portal.normal, portal.behind, portal.ahead, portal.shift});
    doors[portal.behind].push_back({{door - portal.shift}, -portal.normal, portal.ahead, portal.behind, -portal.shift});
  }
  std::vector<int> sky;
  for (const int cell : cells_) {
    stops_[cell].centre = middle(partition_.body(cell).corners());
    stops_[cell].clearance = clearance(shape, stops_[cell].centre);
    if (stops_[cell].centre.z() > shape.top()) sky.push_back(cell);
  }
  spread(sky, doors, shape);
  std::ranges::stable_sort(cells_, std::greater(), [&](int cell) { return stops_[cell].clearance; });
  for (const int cell : cells_) {
    if (stops_[cell].cost == infinity) spread({cell}, doors, shape);
  }
}

/// Dijkstra's search, in which a length costs more where there is less room.
void Hollows::spread(const std::vector<int>& ends, const Doors& doors, const Shape& shape) {
  std::set<std::pair<double, int>> waiting;
  for (const int cell : ends) waiting.emplace(stops_[cell].cost = 0, cell);
  while (!waiting.empty()) {
    const int cell = waiting.extract(waiting.begin()).value().second;
    const Stop& reached = stops_[cell];
    for (const Portal& portal : doors[cell]) {
      Stop& stop = stops_[portal.behind];
      const Vector3& door = portal.corners[0];
      const double length = (door - stop.centre).norm() + (reached.centre + portal.shift - door).norm();
      const double room = std::min({stop.clearance, reached.clearance, clearance(shape, door)}) + resolution;
      const double cost = reached.cost + length / (room * room);
      if (cost >= stop.cost) continue;
      waiting.erase({stop.cost, portal.behind});
      stop = {stop.centre, stop.clearance, cost, cell, door, portal.shift};
      waiting.emplace(cost, portal.behind);
    }
  }
}

std::pair<int, Vector3> Hollows::entry(const Vector3& point) const {
  const double size = partition_.cell_size();
  std::pair best(partition_.cell_at(point), cell_origin(point, size));
  if (!is_crystal(partition_.filling(best.first))) return best;
  double least = infinity;
  for (const int cell : cells_) {
    for (const Vector3& shift : image_shifts(partition_.box(), Box(point), size, -10 * resolution)) {
      double outside = -infinity;
      for (const auto& side : partition_.body(cell).sides())
        outside = std::max(outside, side.plane.height(point - shift));
      if (outside < least) best = {cell, shift};
      least = std::min(least, outside);
    }
  }
  return best;
}

std::vector<Vector3> Hollows::way_out(const Vector3& point, const Shape& shape) const {
  std::vector<Vector3> path{point};
  if (sees_sky(shape, point)) return path;
  auto [cell, shift] = entry(point);
  for (; cell >= 0; cell = stops_[cell].next) {
    path.emplace_back(stops_[cell].centre + shift);
    if (stops_[cell].next >= 0) path.emplace_back(stops_[cell].door + shift);
    shift += stops_[cell].shift;
  }
  const auto end =
      std::find_if(path.begin() + 1, path.end() - 1, [&](const Vector3& at) { return sees_sky(shape, at); });
  path.erase(end + 1, path.end());
  return straightened(shape, path);
}

}  // namespace epidis::faceted
