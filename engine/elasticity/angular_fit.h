#pragma once

#include <vector>

#include "engine/crystal/lattice.h"
#include "engine/elasticity/angular_integrals.h"

namespace epidis {

/// Several polynomials with the same terms.
struct Polynomials {
  int degree = 0;
  std::vector<double> coefficients;  ///< By term, then by polynomial.
};

/// Q, S and B as polynomials in the components of a unit vector t = (x, y, z) in crystal axes. They are polynomials in
/// the invariants of the crystal's symmetry, which have far fewer terms than general ones.
///
/// Hexagonal: the terms are the falling powers of 2z² − 1. With p = (x, y, 0), f = (−y, x, 0) and J a quarter turn
/// about c,
///   Q = q0 I⊥ + q1 pp + q2 z (pc + cp) + q3 cc,   S = z [s0 J + s1 (fp + pf)] + s2 fc + s3 cf.
/// Cubic: with a_i = t_i² − 1/3, the terms are (Σ a_i²)^m (Π a_i)^n for 2m + 3n up to the degree, with m the faster.
/// Three polynomials in a row are the coefficients of 1, a_i and a_i² in one function of the axis i. For cyclic ijk,
///   Q_ii = q0,   Q_jk = t_j t_k q1,   S_ii = xyz (a_j − a_k) s0,   S_jk and S_kj = t_i [(a_j − a_k) s1 ± s2].
/// B has the form of Q.
struct AngularFit {
  bool hexagonal = true;
  Polynomials field;   ///< For Q, then S.
  Polynomials energy;  ///< For B.
};

/// Raises the degrees until the kernel built on the fit holds 1e-5 in a hexagonal crystal and 5e-4 in a cubic one.
/// Throws if the crystal is too anisotropic for that.
[[nodiscard]] AngularFit fit_angular_tensors(Structure structure, const Stiffness& stiffness);

}  // namespace epidis
