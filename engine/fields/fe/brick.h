#pragma once

#include <array>

#include "engine/crystal/stiffness.h"

namespace epidis::fe {

inline constexpr int highest_order = 3;
inline constexpr int most_edge_nodes = highest_order + 1;
inline constexpr int most_brick_nodes = most_edge_nodes * most_edge_nodes * most_edge_nodes;

/// A row for each node, without use of the heap.
template <int Columns>
using ByNode = Eigen::Matrix<double, Eigen::Dynamic, Columns, Eigen::ColMajor, most_brick_nodes, Columns>;

struct Shapes {
  ByNode<1> values;
  ByNode<3> gradients;
};

/// The Lagrange element on a box. Local coordinates run from 0 to 1, and nodes are numbered with x the fastest.
struct Brick {
  int order = 2;

  [[nodiscard]] int edge_nodes() const { return order + 1; }
  [[nodiscard]] int face_nodes() const { return edge_nodes() * edge_nodes(); }
  [[nodiscard]] int nodes() const { return face_nodes() * edge_nodes(); }

  [[nodiscard]] std::array<int, 3> place(int node) const {
    return {node % edge_nodes(), node / edge_nodes() % edge_nodes(), node / face_nodes()};
  }

  [[nodiscard]] Shapes shapes_at(const Vector3& local, const Vector3& size) const;

  /// With the three displacements of a node next to each other.
  [[nodiscard]] Eigen::MatrixXd elastic_matrix(const Stiffness& stiffness, const Vector3& size) const;

  /// ∫∇N·∇N over a square face normal to z, which does not depend on its size.
  [[nodiscard]] Eigen::MatrixXd face_laplace_matrix() const;
};

}  // namespace epidis::fe
