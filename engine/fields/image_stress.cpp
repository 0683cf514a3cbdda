#include "engine/fields/image_stress.h"

#include <cmath>
#include <numbers>

#include "engine/core/geometry.h"
#include "engine/fields/fe/solver.h"

namespace epidis {
namespace {

constexpr std::size_t ring_size = 24;

/// A circle on the surface around an exit point. The mean stress on it has this weight in the smooth part there.
struct Ring {
  double radius;
  double weight;
};

/// The line's own part of the field falls as 1/r along the surface, so a mix of two rings cancels it. A ring misses the
/// field of any other line that emerges inside it, so where there is little room a plain mean close by takes over.
std::vector<Ring> rings_for(double radius, double room) {
  const double mix = std::clamp((room / radius - 2.5) / 1.5, 0.0, 1.0), close_by = (1 - mix) / 3;
  std::vector<Ring> rings{
      {0.5 * radius, close_by}, {0.75 * radius, close_by}, {radius, close_by - mix}, {2 * radius, 2 * mix}};
  std::erase_if(rings, [](const Ring& ring) { return ring.weight == 0; });
  return rings;
}

/// An exit point, with the rings that the smooth part of the field is read from.
struct ExitZone {
  std::size_t line;
  std::size_t node;
  Vector3 centre;
  std::vector<Ring> rings;
};

std::vector<ExitZone> exit_zones(const Network& network, double radius, double cell_size) {
  std::vector<ExitZone> zones;
  for (std::size_t i = 0; i < network.size(); ++i) {
    for (const Exit& exit : exits_of(network[i])) {
      const Vector3& point = network[i].nodes[exit.node].position;
      zones.push_back({i, exit.node, point - cell_origin(point, cell_size), {}});
    }
  }
  // In order of x, an exit need look only at the next few for those that crowd it.
  std::ranges::stable_sort(zones, {}, [](const ExitZone& zone) { return zone.centre.x(); });
  std::vector<double> rooms(zones.size(), 4 * radius);
  for (std::size_t i = 0; i < zones.size(); ++i) {
    for (std::size_t j = (i + 1) % zones.size(); j != i; j = (j + 1) % zones.size()) {
      const Vector3 offset = zones[j].centre - zones[i].centre;
      if (offset.x() + (j < i ? cell_size : 0) > 4 * radius) break;
      for (const std::size_t k : {i, j}) rooms[k] = std::min(rooms[k], nearest_image(offset, cell_size).norm());
    }
  }
  for (std::size_t i = 0; i < zones.size(); ++i) zones[i].rings = rings_for(radius, rooms[i]);
  return zones;
}

/// The nodes of each line in turn, then the rings of each zone.
std::vector<Vector3> wanted_points(const Network& network, std::span<const ExitZone> zones) {
  std::vector<Vector3> points;
  for (const Line& line : network) {
    for (const Node& node : line.nodes) points.push_back(node.position);
  }
  for (const ExitZone& zone : zones) {
    for (const Ring& ring : zone.rings) {
      for (std::size_t i = 0; i < ring_size; ++i) {
        const double angle = 2 * std::numbers::pi * static_cast<double>(i) / ring_size;
        points.emplace_back(zone.centre + ring.radius * Vector3(std::cos(angle), std::sin(angle), 0));
      }
    }
  }
  return points;
}

/// What the nodes are to carry, by line.
std::vector<std::vector<Stress>> node_stresses(const Network& network, const ImageField& field, double cell_size) {
  const double radius = field.resolved_beyond();
  const std::vector<ExitZone> zones = exit_zones(network, radius, cell_size);
  const std::vector<Stress> values = field.stress(wanted_points(network, zones));
  auto value = values.begin();
  std::vector<std::vector<Stress>> stresses;
  for (const Line& line : network) {
    stresses.emplace_back(value, value + std::ssize(line.nodes));
    value += std::ssize(line.nodes);
  }
  for (const ExitZone& zone : zones) {
    Stress smooth = Stress::Zero();
    for (const Ring& ring : zone.rings) {
      for (std::size_t i = 0; i < ring_size; ++i) smooth += ring.weight / ring_size * *value++;
    }
    const std::vector<double> arcs = network[zone.line].arc_lengths();
    std::vector<Stress>& along = stresses[zone.line];
    for (std::size_t i = 0; i < along.size(); ++i) {
      along[i] += exit_weight(std::abs(arcs[i] - arcs[zone.node]), radius) * (smooth - along[i]);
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
  const std::unique_ptr<ImageField> field = solver_ == ElasticSolver::spectral
                                                ? spectral_.image_field(direct, stack, refine_)
                                                : fe::solve_image_field(direct, refine_, shallow_nodes(network));
  exit_radius_ = field->resolved_beyond();
  coarsened_ = coarsened_ || field->coarsened();

  double squared_change = 0, squared_last_change = 0, overlap = 0, count = 0;
  const std::vector<std::vector<Stress>> by_line = node_stresses(network, *field, stack.cell_size);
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
