#include "engine/fields/tetra/loads.h"

#include <map>
#include <numbers>

#include "engine/fields/tetra/quadrature.h"

namespace epidis::tetra {
namespace {

/// Against the stiffness of a loose piece as a whole.
constexpr double weak_spring = 1e-7;
/// Against the lines' crystal. A smaller difference in stiffness is left out.
constexpr double least_difference = 1e-9;

void add_to_nodes(const Element& element, const ByNode& values, NodalVectors& forces) {
  for (int k = 0; k < 10; ++k) forces[element.nodes[k]] += values.col(k);
}

/// A uniform traction bears on the three nodes in the middle of a side's edges alone.
template <class Visit>
void for_each_floor_node(const Mesh& mesh, const Visit& visit) {
  for (const Side& side : mesh.sides) {
    const Element& element = mesh.elements[side.element];
    for (int k = 0; k < 6 && side.on_floor; ++k) {
      if (edge_corners[k][0] == side.opposite || edge_corners[k][1] == side.opposite) continue;
      visit(element.nodes[4 + k], element.part, mesh.geometry(element).vector_area(side.opposite) / 3);
    }
  }
}

/// A solid's stiffness is `scale` times that of the lines' crystal, plus `rest`.
struct Split {
  double scale = 0;
  Stiffness rest;
};

std::vector<Split> split_solids(std::span<const Solid> solids, const Stiffness& reference) {
  std::vector<Split> splits;
  for (const Solid& solid : solids) {
    const double scale = solid.stiffness.voigt.cwiseProduct(reference.voigt).sum() / reference.voigt.squaredNorm();
    splits.push_back({scale, {solid.stiffness.voigt - scale * reference.voigt}});
  }
  return splits;
}

/// The scaled stress is in equilibrium inside each part, so it acts only where the scale jumps.
void add_side_forces(const Mesh& mesh, std::span<const Split> splits, const Stiffness& reference,
                     const LineQuadrature& quadrature, NodalVectors& forces) {
  std::vector<int> loaded;
  std::vector<Vector3> scaled_areas;
  for (const Side& side : mesh.sides) {
    const Element& element = mesh.elements[side.element];
    const double jump = splits[element.part].scale - (is_crystal(side.beyond) ? splits[side.beyond].scale : 0);
    if (!side.on_floor && jump > least_difference) loaded.push_back(static_cast<int>(scaled_areas.size()));
    scaled_areas.emplace_back(jump * mesh.geometry(element).vector_area(side.opposite));
  }
  quadrature.over_sides(loaded, [&](const Sample& sample) {
    const Vector3 force = -sample.share * (reference.stress(sample.strain) * scaled_areas[sample.owner]);
    add_to_nodes(mesh.elements[mesh.sides[sample.owner].element], force * shape_values(sample.at), forces);
  });
}

void add_volume_forces(const Mesh& mesh, std::span<const Split> splits, const Stiffness& reference,
                       const LineQuadrature& quadrature, NodalVectors& forces) {
  std::vector<int> loaded;
  for (int index = 0; index < std::ssize(mesh.elements); ++index) {
    if (splits[mesh.elements[index].part].rest.voigt.norm() > least_difference * reference.voigt.norm()) {
      loaded.push_back(index);
    }
  }
  quadrature.over_elements(loaded, [&](const Sample& sample) {
    const Element& element = mesh.elements[sample.owner];
    const Tetrahedron geometry = mesh.geometry(element);
    const Stress stress = -sample.share * geometry.volume * splits[element.part].rest.stress(sample.strain);
    add_to_nodes(element, stress * geometry.gradients(sample.at), forces);
  });
}

void add_weak_springs(const Mesh& mesh, double modulus, std::vector<double>& springs) {
  std::map<int, Box> loose;
  for (std::size_t index = 0; index < mesh.elements.size(); ++index) {
    for (const int corner : mesh.elements[index].corners) loose[mesh.pieces[index]].extend(mesh.points[corner]);
  }
  for (const Side& side : mesh.sides) {
    if (side.on_floor) loose.erase(mesh.pieces[side.element]);
  }
  for (std::size_t index = 0; index < mesh.elements.size(); ++index) {
    const auto piece = loose.find(mesh.pieces[index]);
    if (piece == loose.end()) continue;
    const Element& element = mesh.elements[index];
    const double spring = weak_spring * modulus * mesh.geometry(element).volume / piece->second.sizes().squaredNorm();
    for (int k = 4; k < 10; ++k) springs[element.nodes[k]] += spring / 6;
  }
}

}  // namespace

void add_prestress_forces(const Mesh& mesh, std::span<const Solid> solids, NodalVectors& forces) {
  for (const Element& element : mesh.elements) {
    const Tetrahedron geometry = mesh.geometry(element);
    add_to_nodes(element,
                 -geometry.volume * solids[element.part].prestress * geometry.gradients(Barycentric::Constant(0.25)),
                 forces);
  }
  // The crystal goes on under the floor.
  for_each_floor_node(mesh,
                      [&](int node, int part, const Vector3& area) { forces[node] += solids[part].prestress * area; });
}

void add_line_forces(const Mesh& mesh, std::span<const Solid> solids, const LineField& lines, NodalVectors& forces) {
  const Stiffness& reference = lines.medium().stiffness();
  const std::vector<Split> splits = split_solids(solids, reference);
  const LineQuadrature quadrature(mesh, lines);
  add_side_forces(mesh, splits, reference, quadrature, forces);
  add_volume_forces(mesh, splits, reference, quadrature, forces);
}

std::vector<double> support_springs(const Mesh& mesh, std::span<const Solid> solids) {
  std::vector<double> springs(mesh.node_count);
  // Only the longest wave reaches the floor. An isotropic half space resists it with μk / (1 − ν), near enough.
  for_each_floor_node(mesh, [&](int node, int part, const Vector3& area) {
    const Stiffness& stiffness = solids[part].stiffness;
    const double wave_number = 2 * std::numbers::pi / mesh.cell_size;
    springs[node] += area.norm() * wave_number * stiffness.shear_modulus() / (1 - stiffness.poisson_ratio());
  });
  add_weak_springs(mesh, solids.front().stiffness.shear_modulus(), springs);
  return springs;
}

}  // namespace epidis::tetra
