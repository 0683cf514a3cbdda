#pragma once

#include <Eigen/Core>

#include <optional>
#include <span>
#include <vector>

namespace epidis {

/// Each node of a line has four unknowns: its displacement, then its chemical potential.
inline constexpr int node_unknowns = 4;

/// The unknowns of the node before, the node itself and the node after, and then a constant 1.
inline constexpr int stencil_size = 3 * node_unknowns + 1;

/// Quantities that are linear in the unknowns around one node, one to a row.
template <int Rows>
using Linear = Eigen::Matrix<double, Rows, stencil_size>;

using Stencil = Eigen::Matrix<double, stencil_size, 1>;

/// Finds the unknowns that make every row of every node zero, and returns them around each node. In a ring the last
/// node is next to the first. Returns nothing if the equations are singular.
[[nodiscard]] std::optional<std::vector<Stencil>> solve_chain(std::span<const Linear<node_unknowns>> equations,
                                                              bool ring);

}  // namespace epidis
