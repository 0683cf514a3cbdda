#pragma once

#include <span>
#include <vector>

#include "engine/shape/polygon.h"

namespace epidis::faceted {

/// Those of low x, high x, low y and so on, facing outward.
[[nodiscard]] std::vector<Plane> box_planes(const Box& box);

/// Convex and bounded, or empty.
class Polyhedron {
 public:
  struct Side {
    Plane plane;
    Polygon corners;
  };

  Polyhedron() = default;
  /// Its sides are in the order of `box_planes`.
  explicit Polyhedron(const Box& box);

  [[nodiscard]] bool is_empty() const { return sides_.empty(); }
  [[nodiscard]] const std::vector<Side>& sides() const { return sides_; }
  [[nodiscard]] bool has_side(const Plane& plane) const;
  /// Each comes once for every side that it is on.
  [[nodiscard]] std::vector<Vector3> corners() const;
  [[nodiscard]] Range heights(const Plane& plane) const;
  [[nodiscard]] double volume() const;

  /// The plane must pass through it. The new side comes last.
  [[nodiscard]] Polyhedron cut(const Plane& plane) const;
  [[nodiscard]] Polyhedron behind(std::span<const Plane> planes) const;
  /// The corners of what lies behind or on the planes, even if that is only a side, an edge or a corner.
  [[nodiscard]] std::vector<Vector3> corners_touching(std::span<const Plane> planes) const;

 private:
  std::vector<Side> sides_;
};

}  // namespace epidis::faceted
