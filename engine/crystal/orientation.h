#pragma once

/// Rotations from crystal axes to the cell's.

#include "engine/crystal/lattice.h"

namespace epidis {

/// Puts the normal of `surface` along z and `x_axis` along x. Throws `InputError` unless the plane holds that
/// direction.
[[nodiscard]] Matrix3 orientation_from_plane(const Lattice& lattice, const LatticePlane& surface,
                                             const LatticeVector& x_axis);

/// Bunge's angles: the cell's axes, turned about z, then the new x, then the new z, become the crystal's.
[[nodiscard]] Matrix3 orientation_from_euler(double first, double second, double third);

/// Tilts the surface normal by `angle` toward the part of `toward` (in crystal axes) that lies in the surface.
/// Throws `InputError` if there is no such part.
[[nodiscard]] Matrix3 with_miscut(const Matrix3& rotation, double angle, const Vector3& toward);

/// a1 if the plane holds it, else the direction in the plane that is normal to c.
[[nodiscard]] LatticeVector default_x_axis(const LatticePlane& surface);

}  // namespace epidis
