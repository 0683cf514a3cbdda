#include "engine/fields/tetra/solver.h"

#include <stdexcept>

#include "engine/core/long_task.h"
#include "engine/core/stopwatch.h"
#include "engine/fields/tetra/equations.h"
#include "engine/fields/tetra/films.h"
#include "engine/fields/tetra/loads.h"
#include "engine/fields/tetra/solution.h"

namespace epidis::tetra {
namespace {

void require_valid(const ElasticProblem& problem) {
  const auto is_positive = [](double value) { return std::isfinite(value) && value > 0; };
  const auto is_valid = [&](const Focus& focus) { return focus.point.allFinite() && is_positive(focus.width); };
  if (!problem.shape || problem.solids.empty())
    throw std::invalid_argument("an elastic problem needs a shape and solids");
  if (!is_positive(problem.refine) || !std::ranges::all_of(problem.foci, is_valid)) {
    throw std::invalid_argument("the widths of elements must be positive, and their places finite");
  }
}

/// In the energy norm. If all of it lay in one of the finest elements, it would be a thousandth of the strain that the
/// prestress gives, or of b over the width of that element.
double allowed_error(const ElasticProblem& problem, double finest) {
  const double modulus = problem.solids.front().stiffness.shear_modulus();
  double strain = 0;
  for (const Solid& solid : problem.solids) strain = std::max(strain, solid.prestress.norm() / modulus);
  if (problem.lines != nullptr) {
    for (const Polyline& line : problem.lines->lines()) strain = std::max(strain, line.burgers.norm() / finest);
  }
  return 1e-3 * strain * std::sqrt(modulus * finest) * finest;
}

Equations make_equations(const ElasticProblem& problem, const FittedMesh& fitted) {
  const Mesh& mesh = fitted.mesh;
  Equations equations{mesh,
                      {},
                      support_springs(mesh, problem.solids),
                      NodalVectors(mesh.node_count, Vector3::Zero()),
                      allowed_error(problem, fitted.finest)};
  for (const Solid& solid : problem.solids) equations.stiffnesses.push_back(solid.stiffness);
  add_prestress_forces(mesh, problem.solids, equations.forces);
  add_film_forces(fitted, problem.solids, equations.forces);
  if (problem.lines != nullptr && !problem.lines->lines().empty()) {
    add_line_forces(mesh, problem.solids, *problem.lines, equations.forces);
  }
  return equations;
}

template <class Work>
auto timed(double& seconds, const Work& work) {
  const ScopedTimer timer(seconds);
  return work();
}

}  // namespace

std::shared_ptr<const Solution> Solver::solve(const ElasticProblem& problem) {
  require_valid(problem);
  const LongTask task("finite elements for the faceted crystal, which a lower numerics.refine makes quicker");
  Effort effort{.remeshed = !mesh_ || !mesh_->serves(problem)};
  if (effort.remeshed) mesh_ = timed(effort.meshing_time, [&] { return make_mesh(problem, settings_); });
  const Equations equations = timed(effort.loading_time, [&] { return make_equations(problem, *mesh_); });
  Displacements found = timed(effort.solving_time, [&] { return solve_equations(equations); });
  effort.elements = mesh_->mesh.elements.size();
  effort.unknowns = 3 * found.at_nodes.size();
  effort.iterations = found.iterations;
  return std::make_shared<MeshSolution>(mesh_, problem.solids, std::move(found.at_nodes), effort);
}

}  // namespace epidis::tetra
