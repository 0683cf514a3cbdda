#include "engine/crystal/lattice.h"

#include <numbers>

namespace epidis {

using std::numbers::sqrt3;

Vector3 Lattice::vector(const LatticeVector& indices) const {
  const Vector3& uvw = indices.uvw;
  if (!is_hexagonal(structure)) return a * uvw;
  return {a * (uvw.x() - uvw.y() / 2), a * uvw.y() * sqrt3 / 2, c * uvw.z()};
}

Vector3 Lattice::reciprocal(const LatticePlane& plane) const {
  const Vector3& hkl = plane.hkl;
  if (!is_hexagonal(structure)) return hkl / a;
  return {hkl.x() / a, (hkl.x() + 2 * hkl.y()) / (sqrt3 * a), hkl.z() / c};
}

double Lattice::atoms_per_volume() const {
  return is_hexagonal(structure) ? 4 / (sqrt3 / 2 * a * a * c) : 8 / (a * a * a);
}

}  // namespace epidis
