#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>

#include <array>

namespace epidis {

using Vector2 = Eigen::Vector2d;
using Vector3 = Eigen::Vector3d;
using Matrix3 = Eigen::Matrix3d;
using Stress = Matrix3;
using Strain = Matrix3;

/// A symmetric tensor in the order xx, yy, zz, yz, xz, xy.
using Voigt = Eigen::Matrix<double, 6, 1>;

/// Position of component (i, j) in Voigt order.
[[nodiscard]] constexpr int voigt_index(int i, int j) { return i == j ? i : 6 - i - j; }

[[nodiscard]] inline Voigt to_voigt(const Stress& stress) {
  return (Voigt() << stress(0, 0), stress(1, 1), stress(2, 2), stress(1, 2), stress(0, 2), stress(0, 1)).finished();
}

[[nodiscard]] inline Stress from_voigt(const Voigt& v) {
  return (Stress() << v[0], v[5], v[4], v[5], v[1], v[3], v[4], v[3], v[2]).finished();
}

}  // namespace epidis
