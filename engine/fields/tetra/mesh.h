#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/fields/tetra/element.h"
#include "engine/shape/shape.h"

namespace epidis::tetra {

struct Element {
  std::array<int, 4> corners{};  ///< Among the mesh's points.
  int part = 0;
  std::array<int, 10> nodes{};  ///< A node is the same in all its images on the walls.
};

/// A triangle of the surface, of an interface or of the floor.
struct Side {
  int element = 0;
  int opposite = 0;           ///< The corner that is not on it.
  Filling beyond = open_air;  ///< A part, or `open_air`. Each interface is listed from both of its sides.
  bool on_floor = false;      ///< Of a half space.
};

/// Quadratic tetrahedra that fill the crystal in one cell. Any run of elements lies close together, and nodes are
/// numbered in the order in which the elements first have them.
struct Mesh {
  double cell_size = 0;
  std::vector<Vector3> points;
  std::vector<Element> elements;
  int node_count = 0;
  std::vector<Side> sides{};
  std::vector<int> pieces{};  ///< For each element, the first of those that it hangs together with.

  [[nodiscard]] Tetrahedron geometry(const Element& element) const {
    ByCorner corners;
    for (int k = 0; k < 4; ++k) corners.col(k) = points[element.corners[k]];
    return Tetrahedron(corners);
  }
};

/// Orders `elements`, which come with their corners and parts, and finds all the rest. Throws `std::runtime_error` if
/// one of them is flat, or if opposite walls do not match. Features up to `tolerance` may have been changed.
[[nodiscard]] Mesh connect(const Shape& shape, std::vector<Vector3> points, std::vector<Element> elements,
                           double tolerance);

}  // namespace epidis::tetra
