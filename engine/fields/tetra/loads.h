#pragma once

#include "engine/fields/tetra/mesh.h"
#include "engine/fields/tetra/solver.h"

namespace epidis::tetra {

/// The forces that the prestress of each element's part puts on the nodes.
void add_prestress_forces(const Mesh& mesh, std::span<const Solid> solids, NodalVectors& forces);

/// The forces of the lines' stress.
void add_line_forces(const Mesh& mesh, std::span<const Solid> solids, const LineField& lines, NodalVectors& forces);

/// The stiffness of a spring at each node. Those in the floor stand for the half space under it. Far weaker ones hold
/// each piece that does not reach the floor, and spread over it whatever net force its loads have.
[[nodiscard]] std::vector<double> support_springs(const Mesh& mesh, std::span<const Solid> solids);

}  // namespace epidis::tetra
