#pragma once

#include <array>
#include <vector>

#include "engine/shape/partition.h"

namespace epidis::faceted {

/// In cell sizes: how far a piece of a cover can spread sideways from its targets before it meets its frame.
inline constexpr double frame_margin = 0.25;

/// A convex body that repeats with the cell: the part of `frame` behind the planes.
struct Piece {
  std::vector<Plane> planes;
  Box frame;
  std::array<bool, 2> is_endless{};  ///< Along x and y. The frame then spans one cell.

  [[nodiscard]] Polyhedron body() const { return Polyhedron(frame).behind(planes); }
};

/// Makes the piece endless along each axis that all its planes are parallel to.
[[nodiscard]] Piece make_piece(std::vector<Plane> planes, const Box& frame, double cell_size);

/// A region that repeats with the cell.
struct Region {
  double cell_size = 0;
  Range levels;                ///< Pieces end at these heights.
  std::vector<Face> boundary;  ///< With normals out of it.
};

/// Convex pieces of the region that are as large as can be, have only planes of its boundary, and overlap so that each
/// point inside a target is inside the trace of some piece. The targets are faces of the boundary, or lie in
/// the region and have one filling on both sides.
[[nodiscard]] std::vector<Piece> cover(const Region& region, const std::vector<Face>& targets);

}  // namespace epidis::faceted
