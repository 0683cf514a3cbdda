#pragma once

#include <array>
#include <vector>

#include "engine/fields/tetra/parts.h"

namespace epidis::tetra {

/// One image of a point of the outline: four times its index, plus 1 on the far wall in x, plus 2 on that in y.
using Corner = int;
using Link = std::array<Corner, 2>;

/// All faces in one plane that lie between the same two fillings.
struct Sheet {
  enum class Kind { surface, interface, near_x, far_x, near_y, far_y, lid };

  Kind kind = Kind::surface;
  Vector3 normal;
  std::vector<Link> rim;  ///< Anticlockwise about the normal, in no order.

  [[nodiscard]] bool is_of_box() const { return kind > Kind::interface; }
};

/// The surfaces and interfaces to be meshed, in a box that is one cell wide and holds some air. Sheets meet only in
/// whole links, and opposite walls have the same corners.
struct Outline {
  double cell_size = 0;
  double tolerance = 0;
  std::vector<Vector3> points;  ///< None lies on a far wall.
  std::vector<Sheet> sheets;

  [[nodiscard]] Vector3 position(Corner corner) const {
    return points[corner / 4] + cell_size * Vector3(corner & 1, (corner >> 1) & 1, 0);
  }
  /// Whether it lies on the near wall across x (axis 0) or y, or on the far one.
  [[nodiscard]] bool on_wall(Corner corner, int axis, bool far) const {
    return points[corner / 4][axis] == 0 && (((corner >> axis) & 1) != 0) == far;
  }
  /// Each point, in all its images on the walls.
  [[nodiscard]] std::vector<Corner> corners() const;
};

/// Features smaller than `tolerance` collapse.
[[nodiscard]] Outline make_outline(const Shape& shape, const Parts& parts, double tolerance);

}  // namespace epidis::tetra
