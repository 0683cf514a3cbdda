#pragma once

#include "engine/fields/tetra/gmsh_box.h"

namespace epidis::tetra {

/// The part that each tetrahedron belongs to, or `open_air`. Throws `std::runtime_error` if together they do not have
/// the crystal's volume, give or take what features up to `tolerance` may change.
[[nodiscard]] std::vector<Filling> carve(const BoxMesh& box, const Shape& shape, const Parts& parts, double tolerance);

}  // namespace epidis::tetra
