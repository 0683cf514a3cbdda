#pragma once

#include <vector>

#include "engine/shape/layout.h"
#include "engine/shape/solid.h"

namespace epidis::faceted {

/// The stack with its mask, pits and islands. Throws `ShapeError`.
[[nodiscard]] Solid starting_solid(const Layout& layout);

/// How fronts get round the mask. A front that stays within a convex room cannot pass through it.
struct MaskRooms {
  Range levels;
  std::vector<Piece> windows;  ///< Upright prisms without ends, which overlap.
  std::vector<Face> walls;     ///< With normals into the mask.
  bool has_convex_windows = false;
};

/// The layout must have a mask.
[[nodiscard]] MaskRooms mask_rooms(const Layout& layout);

}  // namespace epidis::faceted
