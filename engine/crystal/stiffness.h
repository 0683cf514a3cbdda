#pragma once

#include "engine/core/algebra.h"

namespace epidis {

/// The elastic tensor C_ijkl.
struct Stiffness {
  Eigen::Matrix<double, 6, 6> voigt = Eigen::Matrix<double, 6, 6>::Zero();

  [[nodiscard]] static Stiffness hexagonal(double c11, double c12, double c13, double c33, double c44);
  [[nodiscard]] static Stiffness cubic(double c11, double c12, double c44);

  [[nodiscard]] double operator()(int i, int j, int k, int l) const {
    return voigt(voigt_index(i, j), voigt_index(k, l));
  }

  /// The same tensor in the axes that `rotation` maps to.
  [[nodiscard]] Stiffness rotated(const Matrix3& rotation) const;
  /// Hooke's law. Only the symmetric part of `distortion` counts.
  [[nodiscard]] Stress stress(const Matrix3& distortion) const;
  [[nodiscard]] Strain strain(const Stress& stress) const;
  /// The stress of a film with the in-plane part of `strain` and no traction on z planes.
  [[nodiscard]] Stress plane_stress(const Strain& strain) const;
  /// The Christoffel tensor (pq)_jk = p_i C_ijkl q_l.
  [[nodiscard]] Matrix3 christoffel(const Vector3& p, const Vector3& q) const;

  /// Voigt averages.
  [[nodiscard]] double shear_modulus() const;
  [[nodiscard]] double bulk_modulus() const;
  [[nodiscard]] double poisson_ratio() const;

  /// Whether every strain costs energy.
  [[nodiscard]] bool is_stable() const;
};

}  // namespace epidis
