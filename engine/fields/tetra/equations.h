#pragma once

#include <string_view>

#include "engine/crystal/stiffness.h"
#include "engine/fields/tetra/mesh.h"

namespace epidis::tetra {

/// Of the mesh they need only the points, the elements and the number of nodes.
struct Equations {
  const Mesh& mesh;
  std::vector<Stiffness> stiffnesses{};  ///< By part.
  std::vector<double> springs{};         ///< By node.
  NodalVectors forces{};
  double tolerance = 0;  ///< Of the error, in the energy norm.
};

struct Displacements {
  NodalVectors at_nodes;
  int iterations = 0;
};

/// On all ranks. Throws `std::runtime_error` for a failure.
[[nodiscard]] Displacements solve_equations(const Equations& equations);

/// The part in that of a rank other than the first.
void join_solve(std::string_view request);

}  // namespace epidis::tetra
