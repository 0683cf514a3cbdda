#pragma once

#include <vector>

#include "engine/crystal/lattice.h"
#include "engine/elasticity/angular_integrals.h"

namespace epidis {

/// Q and S as polynomials in the components of a unit vector (x, y, z) in crystal axes.
///
/// Hexagonal: eight polynomials in 2z² − 1. With p = (x, y, 0), f = (−y, x, 0) and J a quarter turn about c,
///   Q = q0 I⊥ + q1 pp + q2 z (pc + cp) + q3 cc,   S = z [s0 J + s1 (fp + pf)] + s2 fc + s3 cf.
/// Cubic: fifteen polynomials in x² − 1/3 and y² − 1/3, one for each component of Q (in Voigt order) and of S (by
/// rows), times the factor that has the component's parity: 1 or x_i x_j for Q, and xyz or x_k for S.
struct AngularFit {
  bool hexagonal = true;
  int degree = 0;
  /// By term, then by polynomial. Hexagonal terms fall in degree; cubic ones rise, with the power of y² the faster.
  std::vector<double> coefficients;

  [[nodiscard]] AngularTensors at(const Vector3& direction) const;
};

/// Raises the degree until the kernel built on the fit holds 1e-5 in a hexagonal crystal and 5e-4 in a cubic one.
/// Throws if the crystal is too anisotropic for that.
[[nodiscard]] AngularFit fit_angular_tensors(Structure structure, const Stiffness& stiffness);

}  // namespace epidis
