#pragma once

#include <Eigen/Core>

#include <array>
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
using Linear = Eigen::Matrix<double, Rows, stencil_size, Eigen::RowMajor>;

using Stencil = Eigen::Matrix<double, stencil_size, 1>;

/// The terms from which equations are written.
namespace unknowns {

enum Side : Eigen::Index { previous, own, next };

[[nodiscard]] inline Linear<3> displacement(Side side) {
  Linear<3> form = Linear<3>::Zero();
  form.middleCols<3>(side * node_unknowns).setIdentity();
  return form;
}

[[nodiscard]] inline Linear<1> potential(Side side) { return Linear<1>::Unit(side * node_unknowns + 3); }

[[nodiscard]] inline Linear<1> constant(double value) { return value * Linear<1>::Unit(stencil_size - 1); }

}  // namespace unknowns

/// The equations of one line, four to a node.
struct Chain {
  std::vector<Linear<node_unknowns>> rows;
  bool ring = false;  ///< The last node is next to the first.
  /// The numbers of the junctions at its start and end. The nodes at one junction have the same unknowns, and their
  /// rows add up to its equations.
  std::array<std::optional<int>, 2> junctions{};
};

/// Finds the unknowns that make every equation zero, and returns them around each node of each chain.
/// Returns nothing if the equations are singular.
[[nodiscard]] std::optional<std::vector<std::vector<Stencil>>> solve_chains(std::span<const Chain> chains,
                                                                            int junction_count);

}  // namespace epidis
