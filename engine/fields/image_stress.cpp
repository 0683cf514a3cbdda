#include "engine/fields/image_stress.h"

#include <cmath>
#include <numbers>

#include "engine/core/geometry.h"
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

/// The distance from an exit point to the nearest other one.
double room_around(const Vector3& point, const Network& network, double cell_size) {
  double room = cell_size;
  for (const Line& line : network) {
    for (const Exit& exit : exits_of(line)) {
      const Vector3& other = line.nodes[exit.node].position;
      if (&other != &point) room = std::min(room, nearest_image(other - point, cell_size).norm());
    }
  }
  return room;
}

/// The line's own part of the field falls as 1/r along the surface, so a mix of two rings cancels it. A ring misses the
/// field of any other line that emerges inside it, so where there is little room a plain mean close by takes over.
Stress smooth_part(const ImageField& field, const Vector3& exit, double room) {
  const double radius = field.resolved_beyond();
  const auto ring = [&](double size) { return ring_mean(field, exit, size * radius); };
  const Stress inner = ring(1);
  const Stress close_by = (ring(0.5) + ring(0.75) + inner) / 3;
  return close_by + std::clamp((room / radius - 2.5) / 1.5, 0.0, 1.0) * (2 * ring(2) - inner - close_by);
}

std::vector<Stress> stresses_along(const Line& line, const Network& network, const ImageField& field,
                                   double cell_size) {
  std::vector<Stress> stresses;
  stresses.reserve(line.nodes.size());
  for (const Node& node : line.nodes) stresses.push_back(field.stress(node.position));
  const std::vector<double> arcs = line.arc_lengths();
  for (const Exit& exit : exits_of(line)) {
    const Vector3& point = line.nodes[exit.node].position;
    const Stress smooth = smooth_part(field, point, room_around(point, network, cell_size));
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
  const DirectField direct(network, stack, media_, refine_);
  const std::unique_ptr<ImageField> field = fe::solve_image_field(direct, refine_, shallow_nodes(network));
  exit_radius_ = field->resolved_beyond();
  coarsened_ = coarsened_ || field->coarsened();

  double squared_change = 0, squared_last_change = 0, overlap = 0, count = 0;
  for (Line& line : network) {
    const std::vector<Stress> stresses = stresses_along(line, network, *field, stack.cell_size);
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
