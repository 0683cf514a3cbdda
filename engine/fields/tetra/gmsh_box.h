#pragma once

#include <array>
#include <functional>
#include <vector>

#include "engine/fields/tetra/patches.h"

namespace epidis::tetra {

/// A mesh of the whole box, air included. Opposite walls have the same triangles.
struct BoxMesh {
  std::vector<Vector3> points;
  std::vector<std::array<int, 4>> tetrahedra;
  std::vector<std::array<int, 3>> triangles;  ///< On the patches.
};

/// The wanted width of elements at a point of a curve (dimension 1), of a surface or of the volume.
using WidthAt = std::function<double(int dimension, const Vector3& point)>;

/// Gmsh has one global state, cannot be interrupted and may crash, so call this in a process of its own. Throws
/// `std::runtime_error` for a failure that Gmsh reports.
[[nodiscard]] BoxMesh mesh_box(const Outline& outline, std::span<const Patch> patches, const WidthAt& width_at,
                               const MeshAttempt& attempt);

}  // namespace epidis::tetra
