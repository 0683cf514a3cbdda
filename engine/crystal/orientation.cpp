#include "engine/crystal/orientation.h"

#include <cmath>

#include "engine/crystal/input_error.h"
#include "engine/crystal/miller.h"

namespace epidis {
namespace {

Matrix3 turn(double angle, const Vector3& axis) { return Eigen::AngleAxisd(angle, axis).toRotationMatrix(); }

}  // namespace

Matrix3 orientation_from_plane(const Lattice& lattice, const LatticePlane& surface, const LatticeVector& x_axis) {
  if (std::abs(surface.hkl.dot(x_axis.uvw)) > 1e-9) {
    throw InputError("the direction does not lie in the surface plane",
                     "Use one that does, such as \"" + format_direction(default_x_axis(surface), lattice.structure) +
                         "\", or leave it out");
  }
  const Vector3 x = lattice.vector(x_axis).normalized();
  const Vector3 z = lattice.reciprocal(surface).normalized();
  Matrix3 rotation;
  rotation << x.transpose(), z.cross(x).transpose(), z.transpose();
  return rotation;
}

Matrix3 orientation_from_euler(double first, double second, double third) {
  return turn(first, Vector3::UnitZ()) * turn(second, Vector3::UnitX()) * turn(third, Vector3::UnitZ());
}

Matrix3 with_miscut(const Matrix3& rotation, double angle, const Vector3& toward) {
  const Vector3 hinge = Vector3::UnitZ().cross(rotation * toward.normalized());
  if (hinge.norm() < 1e-6) {
    throw InputError("the direction is the surface normal itself", "Give a direction in the surface");
  }
  // The cell's axes turn by the angle, so the crystal, seen from them, turns back.
  return turn(-angle, hinge.normalized()) * rotation;
}

LatticeVector default_x_axis(const LatticePlane& surface) {
  if (surface.hkl.x() == 0) return {Vector3::UnitX()};
  return {Vector3(surface.hkl.y(), -surface.hkl.x(), 0)};
}

}  // namespace epidis
