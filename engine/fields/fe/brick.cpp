#include "engine/fields/fe/brick.h"

#include "engine/core/quadrature.h"

namespace epidis::fe {
namespace {

/// Row 0 holds the shape functions along one edge, and row 1 their slopes.
Eigen::Matrix<double, 2, edge_nodes> edge_shapes(double x) {
  Eigen::Matrix<double, 2, edge_nodes> shapes;
  for (int i = 0; i < edge_nodes; ++i) {
    double value = 1, slope = 0;
    for (int j = 0; j < edge_nodes; ++j) {
      if (j == i) continue;
      const double factor = (order * x - j) / (i - j);
      slope = slope * factor + value * order / (i - j);
      value *= factor;
    }
    shapes.col(i) << value, slope;
  }
  return shapes;
}

using EdgeMatrix = Eigen::Matrix<double, edge_nodes, edge_nodes>;

/// ∫ N_a N_b along a unit edge, with the slope in place of either factor if asked.
const EdgeMatrix& edge_integral(bool first_slope, bool second_slope) {
  static const std::array<EdgeMatrix, 4> integrals = [] {
    std::array<EdgeMatrix, 4> sums;
    sums.fill(EdgeMatrix::Zero());
    for (const auto& [at, weight] : gauss_rule(edge_nodes)) {
      const auto shapes = edge_shapes(at);
      for (int k = 0; k < 4; ++k) sums[k] += weight * shapes.row(k / 2).transpose() * shapes.row(k % 2);
    }
    return sums;
  }();
  return integrals[(first_slope ? 2 : 0) + (second_slope ? 1 : 0)];
}

/// ∫ ∂N_a/∂x_j ∂N_b/∂x_l over the first `axes` axes of the unit cube.
double gradient_integral(int a, int j, int b, int l, int axes) {
  double product = 1;
  for (int axis = 0; axis < axes; ++axis) {
    product *= edge_integral(axis == j, axis == l)(node_place(a)[axis], node_place(b)[axis]);
  }
  return product;
}

}  // namespace

Shapes shapes_at(const Vector3& local, const Vector3& size) {
  const auto x = edge_shapes(local.x()), y = edge_shapes(local.y()), z = edge_shapes(local.z());
  Shapes shapes;
  for (int node = 0; node < brick_nodes; ++node) {
    const auto [i, j, k] = node_place(node);
    shapes.values[node] = x(0, i) * y(0, j) * z(0, k);
    shapes.gradients.row(node) << x(1, i) * y(0, j) * z(0, k), x(0, i) * y(1, j) * z(0, k), x(0, i) * y(0, j) * z(1, k);
  }
  shapes.gradients *= size.cwiseInverse().asDiagonal();
  return shapes;
}

Eigen::MatrixXd elastic_matrix(const Stiffness& stiffness, const Vector3& size) {
  constexpr Eigen::Index three = 3;
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(three * brick_nodes, three * brick_nodes);
  for (int j = 0; j < 3; ++j) {
    for (int l = 0; l < 3; ++l) {
      const Matrix3 block =
          stiffness.christoffel(Vector3::Unit(j), Vector3::Unit(l)) * size.prod() / (size[j] * size[l]);
      for (int a = 0; a < brick_nodes; ++a) {
        for (int b = 0; b < brick_nodes; ++b) {
          matrix.block<3, 3>(three * a, three * b) += gradient_integral(a, j, b, l, 3) * block;
        }
      }
    }
  }
  return matrix;
}

Eigen::MatrixXd face_laplace_matrix() {
  Eigen::MatrixXd matrix(face_nodes, face_nodes);
  for (int a = 0; a < face_nodes; ++a) {
    for (int b = 0; b < face_nodes; ++b)
      matrix(a, b) = gradient_integral(a, 0, b, 0, 2) + gradient_integral(a, 1, b, 1, 2);
  }
  return matrix;
}

}  // namespace epidis::fe
