#include "engine/integration/chain_system.h"

#include <lapacke.h>

namespace epidis {

std::optional<std::vector<Stencil>> solve_chain(std::span<const Linear<node_unknowns>> equations, bool ring) {
  const int count = static_cast<int>(equations.size());
  // Going out along a ring on the even places and back on the odd ones keeps the matrix banded.
  const auto first_unknown = [&](int node) -> std::optional<int> {
    if (!ring) return node < 0 || node >= count ? std::nullopt : std::optional(node_unknowns * node);
    node = (node + count) % count;
    return node_unknowns * (2 * node < count ? 2 * node : 2 * (count - node) - 1);
  };
  const int size = node_unknowns * count;
  const int band = (ring ? 3 : 2) * node_unknowns - 1;
  Eigen::MatrixXd bands = Eigen::MatrixXd::Zero(3 * band + 1, size);
  Eigen::VectorXd values(size);
  for (int node = 0; node < count; ++node) {
    for (int k = 0; k < node_unknowns; ++k) {
      // Mobilities span twenty orders of magnitude, and pivoting needs rows of one size.
      const Linear<1> row =
          equations[node].row(k) / equations[node].row(k).head<stencil_size - 1>().cwiseAbs().maxCoeff();
      const int index = *first_unknown(node) + k;
      values[index] = -row[stencil_size - 1];
      for (int entry = 0; entry < stencil_size - 1; ++entry) {
        const std::optional<int> first = first_unknown(node - 1 + entry / node_unknowns);
        if (!first) continue;
        const int column = *first + entry % node_unknowns;
        bands(2 * band + index - column, column) += row[entry];
      }
    }
  }
  std::vector<lapack_int> pivots(size);
  const lapack_int status = LAPACKE_dgbsv_work(LAPACK_COL_MAJOR, size, band, band, 1, bands.data(), 3 * band + 1,
                                               pivots.data(), values.data(), size);
  if (status != 0 || !values.allFinite()) return std::nullopt;

  std::vector<Stencil> stencils(count, Stencil::Unit(stencil_size - 1));
  for (int node = 0; node < count; ++node) {
    for (int side = 0; side < 3; ++side) {
      if (const std::optional<int> first = first_unknown(node - 1 + side)) {
        stencils[node].segment<node_unknowns>(Eigen::Index{side} * node_unknowns) =
            values.segment<node_unknowns>(*first);
      }
    }
  }
  return stencils;
}

}  // namespace epidis
