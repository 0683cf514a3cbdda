#include "engine/crystal/stiffness.h"

#include <Eigen/Cholesky>
#include <Eigen/LU>

namespace epidis {
namespace {

using Matrix6 = Eigen::Matrix<double, 6, 6>;

/// Bond's matrix, which rotates a stress in Voigt order.
Matrix6 bond_matrix(const Matrix3& rotation) {
  Matrix6 bond;
  for (int column = 0; column < 6; ++column) {
    bond.col(column) = to_voigt(rotation * from_voigt(Voigt::Unit(column)) * rotation.transpose());
  }
  return bond;
}

}  // namespace

Stiffness Stiffness::hexagonal(double c11, double c12, double c13, double c33, double c44) {
  Stiffness result;
  result.voigt.topLeftCorner<3, 3>() << c11, c12, c13, c12, c11, c13, c13, c13, c33;
  result.voigt.diagonal().tail<3>() << c44, c44, (c11 - c12) / 2;
  return result;
}

Stiffness Stiffness::cubic(double c11, double c12, double c44) {
  Stiffness result;
  result.voigt.topLeftCorner<3, 3>().setConstant(c12);
  result.voigt.diagonal() << c11, c11, c11, c44, c44, c44;
  return result;
}

Stiffness Stiffness::rotated(const Matrix3& rotation) const {
  const Matrix6 bond = bond_matrix(rotation);
  return {bond * voigt * bond.transpose()};
}

Stress Stiffness::stress(const Matrix3& distortion) const {
  Voigt engineering = to_voigt(distortion + distortion.transpose());
  engineering.head<3>() /= 2;
  return from_voigt(voigt * engineering);
}

Strain Stiffness::strain(const Stress& stress) const {
  Voigt engineering = voigt.llt().solve(to_voigt(stress));
  engineering.tail<3>() /= 2;
  return from_voigt(engineering);
}

Stress Stiffness::plane_stress(const Strain& strain) const {
  // The film is free to shear and stretch along z. That gradient of displacement cancels the traction.
  const Vector3 normal = Vector3::UnitZ();
  Matrix3 distortion = Matrix3::Zero();
  distortion.topLeftCorner<2, 2>() = strain.topLeftCorner<2, 2>();
  distortion.col(2) = -christoffel(normal, normal).inverse() * (stress(distortion) * normal);

  Stress result = Stress::Zero();
  result.topLeftCorner<2, 2>() = stress(distortion).topLeftCorner<2, 2>();
  return result;
}

Matrix3 Stiffness::christoffel(const Vector3& p, const Vector3& q) const {
  const auto traction = [](const Vector3& n) {
    Eigen::Matrix<double, 3, 6> map = Eigen::Matrix<double, 3, 6>::Zero();
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) map(j, voigt_index(i, j)) = n[i];
    }
    return map;
  };
  return traction(p) * voigt * traction(q).transpose();
}

double Stiffness::shear_modulus() const {
  const double normal = voigt.diagonal().head<3>().sum();
  const double cross = voigt(0, 1) + voigt(0, 2) + voigt(1, 2);
  return (normal - cross + 3 * voigt.diagonal().tail<3>().sum()) / 15;
}

double Stiffness::bulk_modulus() const { return voigt.topLeftCorner<3, 3>().sum() / 9; }

double Stiffness::poisson_ratio() const {
  const double bulk = bulk_modulus();
  const double shear = shear_modulus();
  return (3 * bulk - 2 * shear) / (6 * bulk + 2 * shear);
}

bool Stiffness::is_stable() const { return voigt.llt().info() == Eigen::Success; }

}  // namespace epidis
