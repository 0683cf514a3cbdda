#include "engine/fields/fe/brick.h"

#include "engine/core/quadrature.h"

namespace epidis::fe {
namespace {

/// Row 0 holds the shape functions along one edge, and row 1 their slopes. Columns beyond `order` are zero.
Eigen::Matrix<double, 2, most_edge_nodes> edge_shapes(int order, double x) {
  Eigen::Matrix<double, 2, most_edge_nodes> shapes = Eigen::Matrix<double, 2, most_edge_nodes>::Zero();
  for (int i = 0; i <= order; ++i) {
    double value = 1, slope = 0, scale = 1;
    for (int j = 0; j <= order; ++j) {
      if (j == i) continue;
      slope = slope * (order * x - j) + value * order;
      value *= order * x - j;
      scale *= i - j;
    }
    shapes.col(i) << value / scale, slope / scale;
  }
  return shapes;
}

/// ∫ ∂N_a/∂x_j ∂N_b/∂x_l over the first `axes` axes of the unit cube. It is a Kronecker product of such integrals
/// along the edges.
Eigen::MatrixXd gradient_integrals(int order, int j, int l, int axes) {
  static const std::vector<QuadraturePoint> rule = gauss_rule(most_edge_nodes);
  Eigen::MatrixXd product = Eigen::MatrixXd::Ones(1, 1);
  for (int axis = 0; axis < axes; ++axis) {
    using EdgeMatrix = Eigen::Matrix<double, most_edge_nodes, most_edge_nodes>;
    EdgeMatrix edge = EdgeMatrix::Zero();
    for (const auto& [at, weight] : rule) {
      const auto shapes = edge_shapes(order, at);
      edge += weight * shapes.row(axis == j ? 1 : 0).transpose() * shapes.row(axis == l ? 1 : 0);
    }
    const Eigen::Index size = product.rows();
    Eigen::MatrixXd next(size * (order + 1), size * (order + 1));
    for (int a = 0; a <= order; ++a) {
      for (int b = 0; b <= order; ++b) next.block(a * size, b * size, size, size) = edge(a, b) * product;
    }
    product.swap(next);
  }
  return product;
}

}  // namespace

Shapes Brick::shapes_at(const Vector3& local, const Vector3& size) const {
  auto x = edge_shapes(order, local.x()), y = edge_shapes(order, local.y()), z = edge_shapes(order, local.z());
  x.row(1) /= size.x();
  y.row(1) /= size.y();
  z.row(1) /= size.z();
  Shapes shapes{ByNode<1>(nodes()), ByNode<3>(nodes(), 3)};
  for (int node = 0, k = 0; k <= order; ++k) {
    for (int j = 0; j <= order; ++j) {
      for (int i = 0; i <= order; ++i, ++node) {
        shapes.values[node] = x(0, i) * y(0, j) * z(0, k);
        shapes.gradients.row(node) =
            Vector3(x(1, i) * y(0, j) * z(0, k), x(0, i) * y(1, j) * z(0, k), x(0, i) * y(0, j) * z(1, k));
      }
    }
  }
  return shapes;
}

Eigen::MatrixXd Brick::elastic_matrix(const Stiffness& stiffness, const Vector3& size) const {
  const Eigen::Index count = nodes();
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(3 * count, 3 * count);
  for (int j = 0; j < 3; ++j) {
    for (int l = 0; l < 3; ++l) {
      const Matrix3 block =
          stiffness.christoffel(Vector3::Unit(j), Vector3::Unit(l)) * size.prod() / (size[j] * size[l]);
      const Eigen::MatrixXd integrals = gradient_integrals(order, j, l, 3);
      for (Eigen::Index b = 0; b < count; ++b) {
        for (Eigen::Index a = 0; a < count; ++a) matrix.block<3, 3>(3 * a, 3 * b) += integrals(a, b) * block;
      }
    }
  }
  return matrix;
}

Eigen::MatrixXd Brick::face_laplace_matrix() const {
  return gradient_integrals(order, 0, 0, 2) + gradient_integrals(order, 1, 1, 2);
}

}  // namespace epidis::fe
