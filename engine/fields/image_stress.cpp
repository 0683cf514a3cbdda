#include "engine/fields/image_stress.h"

#include <cmath>
#include <numbers>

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

/// What a node carries is always that of a shallower place, so its error does not average out. Twice this much sets off
/// lines that are just under their Peierls stress.
double tolerance_of(const Stack& stack, double refine) { return 0.005 * stress_scale(stack) / refine; }

std::span<Node> nodes_near(Line& line, const Exit& exit, double reach) {
  const auto count = std::ranges::count_if(line.arc_lengths(), [&, length = line.arc_lengths().back()](double arc) {
    return (exit.node == 0 ? arc : length - arc) <= reach;
  });
  return exit.node == 0 ? std::span(line.nodes).first(count) : std::span(line.nodes).last(count);
}

/// Some nodes in a row, as a line of their own.
struct Piece {
  Line* line;
  std::size_t first;
};

}  // namespace

void ImageStress::age(Network& network, const Stack& stack, double rise) {
  // Other lines move too, which nothing else allows for.
  const double for_time = refine_ / 32;
  const double modulus = stack.slabs.back().stiffness.shear_modulus(), tolerance = tolerance_of(stack, refine_);
  for (Line& line : network) {
    // The stress of a surface falls as μb / 2πd, and is within the tolerance beyond this depth.
    const double fading = modulus * line.burgers.norm() / (2 * std::numbers::pi * tolerance);
    for (Node& node : line.nodes) {
      const double depth = stack.top() - node.position.z();
      const double life = std::max({interval_, exit_radius_, depth / (4 * refine_), depth * depth / fading, rise / 2});
      node.image_age += rise > 0 ? rise / life : for_time;
    }
  }
  reach_ = 0;
}

double ImageStress::staleness(const Node& node, std::span<const Region> regions) const {
  const double z = node.position.z();
  const Region& region = regions[region_index(regions, z)];
  const double life =
      std::max({reach_, exit_radius_, std::min(z - region.bottom, region.top - z) / (4 * refine_), 1e-9});
  return node.image_age + node.image_drift.norm() / life;
}

void ImageStress::update(Network& network, const Stack& stack) {
  const std::vector<Region> regions = media_.regions(stack);
  const auto is_due = [&](const Node& node) { return node.active && staleness(node, regions) >= 1; };
  const auto is_soon_due = [&](const Node& node) { return node.active && staleness(node, regions) >= 0.5; };
  if (std::ranges::none_of(network,
                           [&](const Line& line) { return line.active && std::ranges::any_of(line.nodes, is_due); }))
    return;

  Network wanted;
  std::vector<Piece> pieces;
  for (Line& line : network) {
    if (!line.active) continue;
    for (const Exit& exit : exits_of(line)) {
      // The nodes near an exit get their stress together.
      const std::span<Node> near = nodes_near(line, exit, 2 * exit_radius_);
      if (std::ranges::none_of(near, is_soon_due)) continue;
      for (Node& node : near) node.image_age = std::max(node.image_age, 0.5);
    }
    const auto begin = line.nodes.begin(), end = line.nodes.end();
    for (auto first = std::ranges::find_if(line.nodes, is_soon_due); first != end;) {
      auto last = std::ranges::find_if_not(first, end, is_soon_due);
      // A line needs two nodes.
      if (last - first == 1) last == end ? --first : ++last;
      wanted.push_back({line.indices,
                        line.burgers,
                        {first, last},
                        first == begin ? line.start : LineEnd::anchor,
                        last == end ? line.end : LineEnd::anchor});
      pieces.push_back({&line, static_cast<std::size_t>(first - begin)});
      first = std::ranges::find_if(last, end, is_soon_due);
    }
  }
  const std::vector<std::vector<Stress>> stresses = solve(network, wanted, stack);

  const double tolerance = tolerance_of(stack, refine_);
  double squares = 0, count = 0;
  for (std::size_t k = 0; k < pieces.size(); ++k) {
    for (std::size_t i = 0; i < stresses[k].size(); ++i) {
      Node& node = pieces[k].line->nodes[pieces[k].first + i];
      // A few nodes that have had a burst of glide say nothing about the rest.
      const Vector3 change =
          ((stresses[k][i] - node.image_stress) * wanted[k].burgers.normalized()).cross(wanted[k].tangent(i));
      if (node.image_age > 0.5)
        squares += std::min((change / node.image_age).squaredNorm(), std::pow(3 * tolerance, 2)), ++count;
      node.image_stress = stresses[k][i];
      node.image_drift.setZero();
      node.image_age = 0;
    }
  }
  if (reach_ == 0 && count > 0) {
    const double factor = std::clamp(tolerance / std::sqrt(squares / count), 0.5, 2.0);
    interval_ = std::min(std::max(interval_ * factor, exit_radius_), stack.cell_size / (4 * refine_));
  }
  // A line that glides on and on takes its image stress along with it.
  reach_ = std::min(2 * std::max(reach_, exit_radius_), stack.cell_size / (8 * refine_));
}

std::vector<std::vector<Stress>> ImageStress::solve(const Network& network, const Network& wanted, const Stack& stack) {
  const spectral::Precision& precision = refine_ > 1 ? spectral::fine_precision : spectral::quick_precision;
  const std::unique_ptr<ImageField> field =
      solver_ == ElasticSolver::spectral
          ? spectral_.image_field(network, stack, media_, refine_, precision)
          : fe::solve_image_field(DirectField(network, stack, media_, refine_), refine_, shallow_nodes(wanted));
  exit_radius_ = field->resolved_beyond();
  coarsened_ = coarsened_ || field->coarsened();
  return node_stresses(wanted, *field, media_.regions(stack), stack.cell_size, refine_);
}

}  // namespace epidis
