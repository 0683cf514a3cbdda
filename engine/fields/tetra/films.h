#pragma once

/// A film is a layer that is too thin to mesh. It follows the crystal under it, and pulls on that at its edges.

#include "engine/fields/tetra/meshing.h"

namespace epidis::tetra {

/// The forces of the films' prestress.
void add_film_forces(const FittedMesh& fitted, std::span<const Solid> solids, NodalVectors& forces);

/// The strain in a film of `layer` at `point`, where the solid `host` under it has `strain`.
[[nodiscard]] Strain film_strain(const Shape& shape, const Vector3& point, int layer, const Solid& film,
                                 const Solid& host, const Strain& strain);

}  // namespace epidis::tetra
