#include "engine/fields/image_stress.h"

#include <cmath>
#include <numbers>

#include "engine/fields/fe/solver.h"

namespace epidis {
namespace {

Stress ring_mean(const ImageField& field, const Vector3& centre, double radius) {
  constexpr int count = 24;
  Stress sum = Stress::Zero();
  for (int i = 0; i < count; ++i) {
    const double angle = 2 * std::numbers::pi * i / count;
    sum += field.stress(centre + radius * Vector3(std::cos(angle), std::sin(angle), 0));
  }
  return sum / count;
}

/// The line's own part of the field falls as 1/r along the surface, so this mix of two rings cancels it.
Stress smooth_part(const ImageField& field, const Vector3& exit) {
  const double radius = field.resolved_beyond();
  return 2 * ring_mean(field, exit, 2 * radius) - ring_mean(field, exit, radius);
}

std::vector<Stress> stresses_along(const Line& line, const ImageField& field) {
  std::vector<Stress> stresses;
  stresses.reserve(line.nodes.size());
  for (const Node& node : line.nodes) stresses.push_back(field.stress(node.position));
  const std::vector<double> arcs = line.arc_lengths();
  for (const Exit& exit : exits_of(line)) {
    const Stress smooth = smooth_part(field, line.nodes[exit.node].position);
    for (std::size_t i = 0; i < stresses.size(); ++i) {
      stresses[i] += exit_weight(std::abs(arcs[i] - arcs[exit.node]), field.resolved_beyond()) * (smooth - stresses[i]);
    }
  }
  return stresses;
}

/// The nodes of lines that run along the surface more than toward it. They feel the largest image forces, so the mesh
/// is made finer at them.
std::vector<Vector3> shallow_nodes(const Network& network) {
  std::vector<Vector3> points;
  for (const Line& line : network) {
    for (std::size_t i = 0; i < line.nodes.size(); ++i) {
      const Vector3 tangent = (line.chord_before(i) + line.chord_after(i)).normalized();
      if (std::abs(tangent.z()) < 0.5) points.push_back(line.nodes[i].position);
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
  const DirectField direct(network, stack, media_, refine_);
  const std::unique_ptr<ImageField> field = fe::solve_image_field(direct, refine_, shallow_nodes(network));
  exit_radius_ = field->resolved_beyond();
  coarsened_ = coarsened_ || field->coarsened();

  double squared_change = 0, count = 0;
  for (Line& line : network) {
    const std::vector<Stress> stresses = stresses_along(line, *field);
    for (std::size_t i = 0; i < stresses.size(); ++i) {
      const Vector3 tangent = (line.chord_before(i) + line.chord_after(i)).normalized();
      squared_change +=
          ((stresses[i] - line.nodes[i].image_stress) * line.burgers.normalized()).cross(tangent).squaredNorm();
      count += 1;
      line.nodes[i].image_stress = stresses[i];
    }
  }

  // The change is the error that the carried values had just before this solve.
  const double tolerance = 0.01 * stress_scale(stack) / refine_;
  const double error = std::sqrt(squared_change / count);
  interval_ = std::max(interval_ * std::clamp(tolerance / error, 0.5, 2.0), exit_radius_);
  interval_ = std::min(interval_, stack.cell_size / (4 * refine_));
  travel_ = 0;
}

}  // namespace epidis
