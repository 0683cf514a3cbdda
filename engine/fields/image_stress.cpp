#include "engine/fields/image_stress.h"

#include <cmath>

#include "engine/fields/fe/solver.h"
#include "engine/fields/node_stresses.h"

namespace epidis {
namespace {

/// The nodes of lines that run along the surface more than toward it. They feel the largest image forces, so the mesh
/// is made finer at them.
std::vector<Vector3> shallow_nodes(const Network& network) {
  std::vector<Vector3> points;
  for (const Line& line : network) {
    for (std::size_t i = 0; i < line.nodes.size(); ++i) {
      if (std::abs(line.tangent(i).z()) < 0.5) points.push_back(line.nodes[i].position);
    }
  }
  return points;
}

/// The stress that drives the lines, against which errors are judged. Without misfit or load they still drive each
/// other, with about this fraction of the shear modulus.
double stress_scale(const Stack& stack) {
  constexpr double least_strain = 3e-3;
  double scale = least_strain * stack.slabs.back().stiffness.shear_modulus();
  for (const Slab& slab : stack.slabs) scale = std::max(scale, slab.stress.cwiseAbs().maxCoeff());
  return scale;
}

}  // namespace

void ImageStress::update(Network& network, const Stack& stack) {
  if (network.empty() || travel_ < interval_) return;

  const std::unique_ptr<ImageField> field =
      solver_ == ElasticSolver::spectral
          ? spectral_.image_field(network, stack, media_, refine_)
          : fe::solve_image_field(DirectField(network, stack, media_, refine_), refine_, shallow_nodes(network));
  exit_radius_ = field->resolved_beyond();
  coarsened_ = coarsened_ || field->coarsened();

  double squared_change = 0, squared_last_change = 0, overlap = 0, count = 0;
  const std::vector<std::vector<Stress>> by_line =
      node_stresses(network, *field, media_.regions(stack), stack.cell_size, refine_);
  for (std::size_t index = 0; index < network.size(); ++index) {
    Line& line = network[index];
    const std::vector<Stress>& stresses = by_line[index];
    for (std::size_t i = 0; i < stresses.size(); ++i) {
      Node& node = line.nodes[i];
      const Vector3 change = ((stresses[i] - node.image_stress) * line.burgers.normalized()).cross(line.tangent(i));
      squared_change += change.squaredNorm();
      squared_last_change += node.image_change.squaredNorm();
      overlap += change.dot(node.image_change);
      count += 1;
      node.image_stress = stresses[i];
      node.image_change = change;
    }
  }

  // The change is the error that the carried values had just before this solve. If it only undoes the last one, a line
  // is swinging to and fro because of the solves, and would do so for ever unless they became rarer.
  const double tolerance = 0.01 * stress_scale(stack) / refine_;
  const bool swinging = overlap < -0.7 * std::sqrt(squared_change * squared_last_change);
  const double factor = swinging ? 2 : std::clamp(tolerance / std::sqrt(squared_change / count), 0.5, 2.0);
  interval_ = std::min(std::max(interval_ * factor, exit_radius_), stack.cell_size / (4 * refine_));
  travel_ = 0;
}

}  // namespace epidis
