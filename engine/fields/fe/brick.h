#pragma once

/// The Lagrange element on a box. Local coordinates run from 0 to 1, and nodes are numbered with x the fastest.

#include <array>

#include "engine/crystal/stiffness.h"

namespace epidis::fe {

inline constexpr int order = 2;
inline constexpr int edge_nodes = order + 1;
inline constexpr int face_nodes = edge_nodes * edge_nodes;
inline constexpr int brick_nodes = face_nodes * edge_nodes;

[[nodiscard]] constexpr std::array<int, 3> node_place(int node) {
  return {node % edge_nodes, node / edge_nodes % edge_nodes, node / face_nodes};
}

struct Shapes {
  Eigen::Matrix<double, brick_nodes, 1> values;
  Eigen::Matrix<double, brick_nodes, 3> gradients;
};

[[nodiscard]] Shapes shapes_at(const Vector3& local, const Vector3& size);

/// With the three displacements of a node next to each other.
[[nodiscard]] Eigen::MatrixXd elastic_matrix(const Stiffness& stiffness, const Vector3& size);

/// ∫∇N·∇N over a square face normal to z, which does not depend on its size.
[[nodiscard]] Eigen::MatrixXd face_laplace_matrix();

}  // namespace epidis::fe
