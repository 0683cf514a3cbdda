#include "engine/shape/partition.h"

#include <algorithm>

namespace epidis::faceted {
namespace {

/// The open surface comes first, since growth is quickest in air that has few cells. Of buried faces that are
/// parallel, the middle one keeps the tree shallow.
Plane best_cut(const std::vector<Face>& faces) {
  const Face& largest = *std::ranges::max_element(
      faces, {}, [](const Face& face) { return std::pair(face.ahead == open_air, area(face.corners)); });
  if (largest.ahead == open_air) return plane_of(largest);
  std::vector<double> distances;
  for (const Face& face : faces) {
    if (face.normal == largest.normal) distances.push_back(plane_of(face).distance);
  }
  std::ranges::sort(distances);
  return {largest.normal, distances[distances.size() / 2]};
}

std::vector<Face> faces_behind(const std::vector<Face>& faces, const Plane& plane) {
  std::vector<Face> parts;
  for (const Face& face : faces) {
    if (heights(face.corners, plane).low >= -resolution) continue;
    parts.push_back({part_behind(face.corners, plane), face.normal, face.behind, face.ahead});
  }
  return parts;
}

}  // namespace

struct Partition::Stroke {
  std::vector<Plane> planes;
  std::vector<Vector3> corners;
  Box bounds;
  const Paint& paint;
};

Partition::Partition(double cell_size, const Range& levels)
    : box_(Vector3(0, 0, levels.low), Vector3(cell_size, cell_size, levels.high)) {
  add_node(Polyhedron(box_), open_air);
}

Partition::Partition(const Partition& source, std::vector<Face> faces, const Range& levels)
    : Partition(source.cell_size(), levels) {
  split_along(0, std::move(faces), source);
}

void Partition::add_node(Polyhedron body, Filling filling) {
  Box box;
  for (const Polyhedron::Side& side : body.sides()) box.extend(bounds(side.corners));
  nodes_.push_back({std::make_shared<const Region>(Region{std::move(body), box}), filling});
}

bool Partition::split(int node, const Plane& plane) {
  const Polyhedron& whole = body(node);
  const Range range = whole.heights(plane);
  if (range.low >= -resolution || range.high <= resolution) return false;
  nodes_[node].plane = plane;
  nodes_[node].behind = static_cast<int>(nodes_.size());
  add_node(whole.cut(plane), filling(node));
  add_node(whole.cut(plane.flipped()), filling(node));
  return true;
}

void Partition::split_along(int node, std::vector<Face> faces, const Partition& source) {
  while (!faces.empty()) {
    const Plane plane = best_cut(faces);
    if (split(node, plane)) {
      const int behind = nodes_[node].behind;
      split_along(behind, faces_behind(faces, plane), source);
      split_along(behind + 1, faces_behind(faces, plane.flipped()), source);
      return;
    }
    std::erase_if(faces, [&](const Face& face) { return plane_of(face) == plane; });
  }
  fill(node, source.filling(source.cell_at(middle(body(node).corners()))));
}

void Partition::collect(int node, std::vector<int>& found, bool wants_cells) const {
  const int behind = nodes_[node].behind;
  if ((behind == 0) == wants_cells) found.push_back(node);
  if (behind == 0) return;
  collect(behind, found, wants_cells);
  collect(behind + 1, found, wants_cells);
}

std::vector<int> Partition::cells() const {
  std::vector<int> found;
  collect(0, found, true);
  return found;
}

double Partition::volume(Filling wanted) const {
  double sum = 0;
  for (const int cell : cells()) sum += filling(cell) == wanted ? body(cell).volume() : 0;
  return sum;
}

void Partition::distribute(int node, Polygon polygon, const Visit& visit) const {
  while (nodes_[node].behind != 0) {
    const Node& fork = nodes_[node];
    const Range range = heights(polygon, fork.plane);
    if (range.low < -rounding && range.high > rounding) {
      distribute(fork.behind, part_behind(polygon, fork.plane), visit);
      polygon = part_behind(polygon, fork.plane.flipped());
    }
    node = fork.behind + (range.high > rounding ? 1 : 0);
  }
  if (!is_sliver(polygon)) visit(node, std::move(polygon));
}

std::vector<Portal> Partition::portals() const {
  std::vector<Portal> found;
  const auto add = [&](const Polyhedron::Side& side, int back, int front, const Vector3& shift) {
    distribute(back, side.corners, [&](int behind, Polygon part) {
      distribute(front, shifted(std::move(part), -shift), [&](int ahead, Polygon corners) {
        found.push_back({shifted(std::move(corners), shift), side.plane.normal, behind, ahead, shift});
      });
    });
  };
  std::vector<int> forks;
  collect(0, forks, false);
  for (const int fork : forks) {
    const int behind = nodes_[fork].behind;
    add(body(behind).sides().back(), behind, behind + 1, Vector3::Zero());
  }
  add(body(0).sides()[1], 0, 0, cell_size() * Vector3::UnitX());
  add(body(0).sides()[3], 0, 0, cell_size() * Vector3::UnitY());
  return found;
}

int Partition::cell_at(const Vector3& point) const {
  const Vector3 inside = (point - cell_origin(point, cell_size())).cwiseMax(box_.min()).cwiseMin(box_.max());
  int node = 0;
  while (nodes_[node].behind != 0) node = nodes_[node].behind + (nodes_[node].plane.height(inside) > rounding ? 1 : 0);
  return node;
}

void Partition::add_passages(const Vector3& from, const Vector3& along, const Range& shares,
                             std::vector<double>& found) const {
  const Vector3 origin = cell_origin(from + (shares.low + shares.high) / 2 * along, cell_size());
  add_passages(0, from - origin, along, shares, found);
}

void Partition::add_passages(int node, const Vector3& from, const Vector3& along, const Range& shares,
                             std::vector<double>& found) const {
  const Node& fork = nodes_[node];
  if (fork.behind == 0) return;
  const double first = fork.plane.height(from + shares.low * along);
  const double last = fork.plane.height(from + shares.high * along);
  if (std::min(first, last) >= -rounding || std::max(first, last) <= rounding) {
    add_passages(fork.behind + (std::max(first, last) > rounding ? 1 : 0), from, along, shares, found);
    return;
  }
  const double share = shares.low + (shares.high - shares.low) * first / (first - last);
  add_passages(fork.behind + (first > 0 ? 1 : 0), from, along, {shares.low, share}, found);
  found.push_back(share);
  add_passages(fork.behind + (last > 0 ? 1 : 0), from, along, {share, shares.high}, found);
}

void Partition::paint(const Box& frame, std::span<const Plane> planes, const Paint& paint) {
  const Polyhedron painted = Polyhedron(frame).behind(planes);
  if (painted.is_empty()) return;
  const std::vector<Vector3> corners = painted.corners();
  for (const Vector3& shift : image_shifts(bounds(corners), box_, cell_size(), resolution)) {
    Stroke stroke{{}, shifted(corners, shift), bounds(corners).translated(shift), paint};
    for (const Polyhedron::Side& side : painted.sides()) stroke.planes.push_back(side.plane.shifted(shift));
    paint_node(0, stroke);
  }
}

void Partition::paint_node(int node, const Stroke& stroke) {
  if (!bounds_of(node).intersects(stroke.bounds)) return;
  const int behind = nodes_[node].behind;
  if (behind == 0) {
    paint_cell(node, stroke);
    return;
  }
  const Range range = heights(stroke.corners, nodes_[node].plane);
  if (range.low < 0) paint_node(behind, stroke);
  if (range.high > 0) paint_node(behind + 1, stroke);
  if (nodes_[behind].behind == 0 && nodes_[behind + 1].behind == 0 && filling(behind) == filling(behind + 1)) {
    nodes_[node].behind = 0;
    fill(node, filling(behind));
  }
}

void Partition::paint_cell(int cell, const Stroke& stroke) {
  const Filling painted = stroke.paint(filling(cell));
  if (painted == filling(cell)) return;
  const auto excludes = [&](const Plane& plane) { return body(cell).heights(plane).low >= -resolution; };
  if (std::ranges::any_of(stroke.planes, excludes)) return;
  const Polyhedron common = body(cell).behind(stroke.planes);
  if (common.is_empty()) return;
  for (const Plane& plane : stroke.planes) {
    if (common.has_side(plane) && split(cell, plane)) cell = nodes_[cell].behind;
  }
  fill(cell, painted);
}

}  // namespace epidis::faceted
