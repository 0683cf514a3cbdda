#include "engine/crystal/slip.h"

#include <cmath>

namespace epidis {
namespace {

constexpr double index_tolerance = 1e-9;

std::vector<LatticePlane> wurtzite_planes() {
  const std::vector<Vector3> first_order{{1, 0, 0}, {0, 1, 0}, {-1, 1, 0}};
  const std::vector<Vector3> second_order{{1, 1, 0}, {-1, 2, 0}, {-2, 1, 0}};
  const Vector3 basal = Vector3::UnitZ();

  std::vector<LatticePlane> planes{{basal}};
  for (const Vector3& prism : first_order) planes.push_back({prism});
  for (const Vector3& prism : second_order) planes.push_back({prism});
  for (const Vector3& prism : first_order) planes.insert(planes.end(), {{basal + prism}, {basal - prism}});
  for (const Vector3& prism : second_order) planes.insert(planes.end(), {{2 * basal + prism}, {2 * basal - prism}});
  return planes;
}

std::vector<LatticePlane> cubic_planes() { return {{{1, 1, 1}}, {{-1, 1, 1}}, {{1, -1, 1}}, {{1, 1, -1}}}; }

/// One of each pair of opposite variants.
std::vector<Vector3> unsigned_variants(Structure structure, BurgersType type) {
  if (!is_hexagonal(structure)) {
    if (type != BurgersType::a) return {};
    return {{0.5, 0.5, 0}, {0.5, -0.5, 0}, {0.5, 0, 0.5}, {0.5, 0, -0.5}, {0, 0.5, 0.5}, {0, 0.5, -0.5}};
  }
  if (type == BurgersType::a) return {{1, 0, 0}, {0, 1, 0}, {1, 1, 0}};
  if (type == BurgersType::c) return {Vector3::UnitZ()};
  return {{1, 0, 1}, {0, 1, 1}, {1, 1, 1}, {1, 0, -1}, {0, 1, -1}, {1, 1, -1}};
}

}  // namespace

BurgersType burgers_type(Structure structure, const LatticeVector& burgers) {
  if (!is_hexagonal(structure) || std::abs(burgers.uvw.z()) < index_tolerance) return BurgersType::a;
  return burgers.uvw.head<2>().norm() < index_tolerance ? BurgersType::c : BurgersType::a_plus_c;
}

std::vector<LatticeVector> burgers_variants(Structure structure, BurgersType type) {
  std::vector<LatticeVector> variants;
  for (const Vector3& uvw : unsigned_variants(structure, type)) {
    // Subtracting from zero, unlike negating, leaves no -0 to show up in the results.
    variants.insert(variants.end(), {{uvw}, {Vector3::Zero() - uvw}});
  }
  return variants;
}

std::vector<LatticePlane> slip_planes(Structure structure, const LatticeVector& burgers) {
  std::vector<LatticePlane> planes = is_hexagonal(structure) ? wurtzite_planes() : cubic_planes();
  std::erase_if(planes,
                [&](const LatticePlane& plane) { return std::abs(plane.hkl.dot(burgers.uvw)) > index_tolerance; });
  return planes;
}

}  // namespace epidis
