#include "engine/mobility/slip_systems.h"

#include <optional>

#include "engine/core/geometry.h"
#include "engine/mobility/glide.h"

namespace epidis {
namespace {

std::optional<LatticeVector> vector_along(const Vector3& burgers, const Lattice& lattice, const Matrix3& rotation) {
  for (const BurgersType type : {BurgersType::a, BurgersType::c, BurgersType::a_plus_c}) {
    for (const LatticeVector& variant : burgers_variants(lattice.structure, type)) {
      const Vector3 direction = rotation * lattice.vector(variant).normalized();
      if ((direction - burgers.normalized()).norm() < screw_angle) return variant;
    }
  }
  return std::nullopt;
}

}  // namespace

std::vector<SlipSystem> slip_systems(const Line& line, const Slab& slab, const Stack& stack) {
  const Material& substrate = *stack.slabs.front().material;
  const bool follows_substrate =
      slab.rotation == stack.rotation && is_hexagonal(slab.material->structure) == is_hexagonal(substrate.structure);
  // A coherent layer's planes are measured in the same lattice as b.
  const Lattice lattice = (follows_substrate ? substrate : *slab.material).lattice(stack.temperature);
  const std::optional<LatticeVector> indices =
      follows_substrate ? line.indices : vector_along(line.burgers, lattice, slab.rotation);
  std::vector<SlipSystem> systems;
  if (!indices || !slab.material->glide) return systems;
  for (const LatticePlane& plane : slip_planes(lattice.structure, *indices)) {
    systems.push_back({normal_part(slab.rotation * lattice.reciprocal(plane), line.burgers.normalized()).normalized(),
                       PeierlsStress(*slab.material, *indices, plane, stack.temperature)});
  }
  return systems;
}

}  // namespace epidis
