#pragma once

#include "engine/fields/tetra/mesh.h"

namespace epidis::tetra {

/// Cuts each tetrahedron into eight, and adds the middles of the edges to `points`. Every triangle becomes the same
/// four from both of its sides, so opposite walls still match.
[[nodiscard]] std::vector<Element> subdivide(std::span<const Element> elements, std::vector<Vector3>& points);

}  // namespace epidis::tetra
