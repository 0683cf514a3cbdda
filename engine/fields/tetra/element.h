#pragma once

#include <array>
#include <vector>

#include "engine/core/algebra.h"

namespace epidis::tetra {

using Barycentric = Eigen::Vector4d;
using ByCorner = Eigen::Matrix<double, 3, 4>;
/// A quadratic tetrahedron has a node at each corner, and then one in the middle of each edge.
using ByNode = Eigen::Matrix<double, 3, 10>;

inline constexpr std::array<std::array<int, 2>, 6> edge_corners{{{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}}};

/// One of four points of equal weight that integrate quadratics exactly.
[[nodiscard]] inline Barycentric gauss_point(int index) {
  return Barycentric::Constant(0.1381966011250105) + 0.4472135954999580 * Barycentric::Unit(index);
}

[[nodiscard]] inline Eigen::Matrix<double, 1, 10> shape_values(const Barycentric& at) {
  Eigen::Matrix<double, 1, 10> values;
  for (int k = 0; k < 4; ++k) values[k] = at[k] * (2 * at[k] - 1);
  for (int k = 0; k < 6; ++k) values[4 + k] = 4 * at[edge_corners[k][0]] * at[edge_corners[k][1]];
  return values;
}

struct Tetrahedron {
  explicit Tetrahedron(const ByCorner& at_corners) : corners(at_corners) {
    const auto edge = [&](int k) -> Vector3 { return corners.col(k) - corners.col(0); };
    const double determinant = edge(1).cross(edge(2)).dot(edge(3));
    for (int k = 1; k < 4; ++k) slopes.col(k) = edge(k % 3 + 1).cross(edge((k + 1) % 3 + 1)) / determinant;
    slopes.col(0) = -slopes.rightCols<3>().rowwise().sum();
    volume = std::abs(determinant) / 6;
  }

  [[nodiscard]] Barycentric local(const Vector3& point) const {
    return Barycentric::Unit(0) + slopes.transpose() * (point - corners.col(0));
  }

  [[nodiscard]] ByNode gradients(const Barycentric& at) const {
    ByNode all;
    for (int k = 0; k < 4; ++k) all.col(k) = (4 * at[k] - 1) * slopes.col(k);
    for (int k = 0; k < 6; ++k) {
      const auto [a, b] = edge_corners[k];
      all.col(4 + k) = 4 * (at[a] * slopes.col(b) + at[b] * slopes.col(a));
    }
    return all;
  }

  [[nodiscard]] Vector3 node(int k) const {
    if (k < 4) return corners.col(k);
    return (corners.col(edge_corners[k - 4][0]) + corners.col(edge_corners[k - 4][1])) / 2;
  }

  [[nodiscard]] Vector3 middle_of_side(int opposite) const {
    return (corners.rowwise().sum() - corners.col(opposite)) / 3;
  }

  /// Of the side opposite a corner, pointing out.
  [[nodiscard]] Vector3 vector_area(int opposite) const { return -3 * volume * slopes.col(opposite); }

  [[nodiscard]] double longest_edge() const {
    double squared = 0;
    for (const auto& [a, b] : edge_corners)
      squared = std::max(squared, (corners.col(a) - corners.col(b)).squaredNorm());
    return std::sqrt(squared);
  }

  /// The least height over the longest edge: 0.82 if it is regular.
  [[nodiscard]] double plumpness() const { return 1 / (slopes.colwise().norm().maxCoeff() * longest_edge()); }

  ByCorner corners;
  ByCorner slopes;  ///< The gradients of the barycentric coordinates.
  double volume;
};

/// A vector at each node of a mesh.
using NodalVectors = std::vector<Vector3>;

}  // namespace epidis::tetra
