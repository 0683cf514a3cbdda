#include "engine/fields/tetra/equations.h"

#include "engine/fields/message.h"
#include "engine/fields/ranks.h"
#include "engine/fields/tetra/coarse_level.h"
#include "engine/fields/tetra/fine_level.h"

namespace epidis::tetra {
namespace {

using fe::Input;
using fe::Output;

constexpr PetscInt smoothing_degree = 3;

/// Every rank calls this. Only the first gets the displacements.
Displacements solve_together(const Equations& equations) {
  fe::start_petsc();
  const Share share(equations.mesh, own_rank(), rank_count());
  const FineLevel fine(equations, share);
  const CoarseLevel coarse(equations, share);
  const Eigen::Index size = Eigen::Index{3} * share.node_count();
  const fe::Shell matrix(size, size, [&](const Input& from, Output&& to) { fine.multiply(from, to); });
  const fe::Shell jacobi(size, size, [&](const Input& from, Output&& to) { fine.divide(from, to); });
  const fe::Shell coarse_inverse(coarse.size(), coarse.size(),
                                 [&](const Input& from, Output&& to) { coarse.solve(from, to); });

  NodalVectors own(share.node_count());
  const int iterations = fe::solve_on_two_levels(
      {matrix, jacobi, coarse_inverse, coarse.interpolation(), coarse.interpolation(), smoothing_degree},
      Input(reinterpret_cast<const double*>(equations.forces.data() + share.first_node), size),
      Output(reinterpret_cast<double*>(own.data()), size), equations.tolerance);
  return {gather(own), iterations};
}

}  // namespace

Displacements solve_equations(const Equations& equations) {
  const auto& [mesh, stiffnesses, springs, forces, tolerance] = equations;
  if (rank_count() > 1) {
    summon(Task::solve_tetrahedra,
           MessageWriter()
               .put(mesh.points, mesh.elements, mesh.node_count, stiffnesses, springs, forces, tolerance)
               .bytes());
  }
  return in_step_with_ranks([&] { return solve_together(equations); });
}

void join_solve(std::string_view request) {
  Mesh mesh;
  Equations equations{mesh};
  MessageReader(request).get(mesh.points, mesh.elements, mesh.node_count, equations.stiffnesses, equations.springs,
                             equations.forces, equations.tolerance);
  solve_together(equations);
}

}  // namespace epidis::tetra
