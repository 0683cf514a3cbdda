#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/shape/polyhedron.h"
#include "engine/shape/shape.h"

namespace epidis::faceted {

/// Where two cells of a partition meet.
struct Portal {
  Polygon corners;  ///< On the cell behind, anticlockwise about the normal.
  Vector3 normal;
  int behind = 0;
  int ahead = 0;
  Vector3 shift = Vector3::Zero();  ///< Brings the cell ahead next to the other. Not zero on a periodic wall.
};

/// The new filling for each old one.
using Paint = std::function<Filling(Filling)>;

/// A binary space partition of the periodic cell, between two heights, into convex cells of one filling each.
class Partition {
 public:
  /// All air.
  Partition(double cell_size, const Range& levels);
  /// The same fillings as `source`, with only the cuts that its faces need.
  Partition(const Partition& source, std::vector<Face> faces, const Range& levels);

  [[nodiscard]] const Box& box() const { return box_; }
  [[nodiscard]] double cell_size() const { return box_.max().x(); }
  [[nodiscard]] std::vector<int> cells() const;
  /// All cells have lower numbers.
  [[nodiscard]] std::size_t number_limit() const { return nodes_.size(); }
  [[nodiscard]] const Polyhedron& body(int cell) const { return nodes_[cell].region->body; }
  [[nodiscard]] const Box& bounds_of(int cell) const { return nodes_[cell].region->bounds; }
  [[nodiscard]] Filling filling(int cell) const { return nodes_[cell].filling; }
  [[nodiscard]] double volume(Filling filling) const;
  [[nodiscard]] std::vector<Portal> portals() const;

  /// Takes any image of the point, and the nearest height that the partition has.
  [[nodiscard]] int cell_at(const Vector3& point) const;
  /// Adds the shares of the path from + s·along, within `shares`, at which it passes from cell to cell. That part of
  /// the path must not pass a periodic wall.
  void add_passages(const Vector3& from, const Vector3& along, const Range& shares, std::vector<double>& found) const;

  void fill(int cell, Filling filling) { nodes_[cell].filling = filling; }
  /// Paints the part of `frame` that lies behind the planes, and its periodic images.
  void paint(const Box& frame, std::span<const Plane> planes, const Paint& paint);

 private:
  struct Region {
    Polyhedron body;
    Box bounds;
  };
  struct Node {
    std::shared_ptr<const Region> region;
    Filling filling = open_air;
    int behind = 0;  ///< The node ahead is the next. Zero in a cell.
    Plane plane{Vector3::Zero()};
  };
  struct Stroke;
  using Visit = std::function<void(int, Polygon)>;

  void add_node(Polyhedron body, Filling filling);
  bool split(int node, const Plane& plane);
  void split_along(int node, std::vector<Face> faces, const Partition& source);
  void paint_node(int node, const Stroke& stroke);
  void paint_cell(int cell, const Stroke& stroke);
  void distribute(int node, Polygon polygon, const Visit& visit) const;
  void collect(int node, std::vector<int>& found, bool wants_cells) const;
  void add_passages(int node, const Vector3& from, const Vector3& along, const Range& shares,
                    std::vector<double>& found) const;

  Box box_;
  std::vector<Node> nodes_;
};

[[nodiscard]] inline Plane plane_of(const Face& face) { return {face.normal, face.normal.dot(face.corners[0])}; }

}  // namespace epidis::faceted
