#pragma once

#include "engine/core/algebra.h"

namespace epidis {

enum class Structure { wurtzite, diamond, zinc_blende };

[[nodiscard]] constexpr bool is_hexagonal(Structure structure) { return structure == Structure::wurtzite; }

/// A vector in multiples of the conventional cell's edges: a1, a2 and c in a hexagonal crystal.
struct LatticeVector {
  Vector3 uvw = Vector3::Zero();
};

/// A lattice plane by its three independent Miller indices.
struct LatticePlane {
  Vector3 hkl = Vector3::Zero();
};

/// A lattice at one temperature. Crystal axes have x along [2-1-10] or [100], and z along [0001] or [001].
struct Lattice {
  Structure structure = Structure::wurtzite;
  double a = 0;
  double c = 0;  ///< Equals a in a cubic crystal.

  /// In crystal axes (Eq. 1).
  [[nodiscard]] Vector3 vector(const LatticeVector& indices) const;
  /// The plane's normal in crystal axes, of length 1/d (Eq. 2).
  [[nodiscard]] Vector3 reciprocal(const LatticePlane& plane) const;
  /// Of the conventional cell, which holds 4 atoms in wurtzite and 8 in the cubic structures.
  [[nodiscard]] double atoms_per_volume() const;
};

}  // namespace epidis
