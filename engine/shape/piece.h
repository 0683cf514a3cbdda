#pragma once

#include <array>
#include <functional>
#include <optional>
#include <vector>

#include "engine/shape/partition.h"

namespace epidis::faceted {

/// In cell sizes: how far from its seed a piece reaches.
inline constexpr double piece_reach = 0.875;
/// In cell sizes: how far a piece can spread sideways from the faces that it stands for, before it meets its frame.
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

  /// `reach` is in cell sizes.
  [[nodiscard]] Box frame_around(const Vector3& seed, double reach) const;
};

/// A piece of the region that holds the seed, has planes of the boundary besides `first`, and can spare none of them.
/// There may be none for a seed within the resolution of an edge.
[[nodiscard]] std::optional<Piece> piece_at(const Region& region, const Vector3& seed,
                                            const std::optional<Plane>& first);

/// The same with only planes that `admits`, if those suffice. It need not hold the seed, so it may be empty or lie
/// wholly outside the region.
[[nodiscard]] std::optional<Piece> piece_near(const Region& region, const Vector3& seed,
                                              const std::function<bool(const Plane&)>& admits);

}  // namespace epidis::faceted
