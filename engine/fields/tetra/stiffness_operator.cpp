// The strain is linear in an element, so its values at the four corners give the energy exactly.

#include "engine/fields/tetra/stiffness_operator.h"

#include <map>

namespace epidis::tetra {
namespace {

using spectral::lane_count;
using spectral::Lanes;
using Batch = StiffnessOperator::Batch;

struct alignas(64) NodeValues {
  std::array<std::array<Lanes, 3>, 10> at;
};

struct alignas(64) Tensor {
  std::array<Lanes, 6> voigt;
};

/// The node between two corners, or at one.
constexpr std::array<std::array<int, 4>, 4> node_between{{{0, 4, 5, 6}, {4, 1, 7, 8}, {5, 7, 2, 9}, {6, 8, 9, 3}}};

[[gnu::always_inline]] inline Tensor stress_at(int corner, const Batch& batch, const NodeValues& u, const double* c) {
  Tensor strain{}, stress{};
#pragma GCC unroll 4
  for (int other = 0; other < 4; ++other) {
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i) {
      const Lanes step = 4 * u.at[node_between[corner][other]][i] - u.at[other][i];
#pragma GCC unroll 3
      for (int j = 0; j < 3; ++j) strain.voigt[voigt_index(i, j)] += step * batch.slopes[other][j];
    }
  }
#pragma GCC unroll 36
  for (int k = 0; k < 36; ++k) stress.voigt[k % 6] += c[k] * strain.voigt[k / 6];
  return stress;
}

[[gnu::always_inline]] inline void add_reactions(int corner, const Batch& batch, const Tensor& stress, NodeValues& f) {
#pragma GCC unroll 4
  for (int other = 0; other < 4; ++other) {
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i) {
      const auto& slope = batch.slopes[other];
      const Lanes reaction = stress.voigt[voigt_index(i, 0)] * slope[0] + stress.voigt[voigt_index(i, 1)] * slope[1] +
                             stress.voigt[voigt_index(i, 2)] * slope[2];
      f.at[node_between[corner][other]][i] += 4 * reaction;
      f.at[other][i] -= reaction;
    }
  }
}

EPIDIS_FOR_EACH_INSTRUCTION_SET void multiply(const Batch& batch, const double* stiffness, NodeValues& values) {
  std::array<Tensor, 4> stresses;
  Tensor sum{};
  for (int corner = 0; corner < 4; ++corner) {
    stresses[corner] = stress_at(corner, batch, values, stiffness);
    for (int k = 0; k < 6; ++k) sum.voigt[k] += stresses[corner].voigt[k];
  }
  for (auto& node : values.at) node = {Lanes{}, Lanes{}, Lanes{}};
  for (int corner = 0; corner < 4; ++corner) {
    for (int k = 0; k < 6; ++k) stresses[corner].voigt[k] += sum.voigt[k];
    add_reactions(corner, batch, stresses[corner], values);
  }
}

}  // namespace

BlockMaker::BlockMaker(const Stiffness& stiffness) {
  for (int row = 0; row < 9; ++row) {
    for (int column = 0; column < 9; ++column) map_(row, column) = stiffness(row % 3, column % 3, row / 3, column / 3);
  }
}

StiffnessOperator::StiffnessOperator(const Mesh& mesh, std::span<const Element> elements,
                                     std::span<const Stiffness> stiffnesses, std::span<const int> places)
    : stiffnesses_(stiffnesses) {
  struct Open {
    std::size_t batch = 0;
    int count = 0;
  };
  std::map<int, Open> by_part;
  for (const Element& element : elements) {
    Open& open = by_part[element.part];
    const int lane = open.count++ % lane_count;
    if (lane == 0) {
      open.batch = batches_.size();
      batches_.emplace_back().part = element.part;
    }
    Batch& batch = batches_[open.batch];
    const Tetrahedron geometry = mesh.geometry(element);
    for (int k = 0; k < 12; ++k)
      batch.slopes[k / 3][k % 3][lane] = geometry.slopes(k) * std::sqrt(geometry.volume / 20);
    for (int k = 0; k < 10; ++k) batch.nodes[k][lane] = 3 * places[element.nodes[k]];
  }
}

void StiffnessOperator::add_forces(const double* displacements, double* forces) const {
  NodeValues values;
  for (const Batch& batch : batches_) {
    for (int k = 0; k < 10; ++k) {
#pragma GCC unroll 8
      for (int lane = 0; lane < lane_count; ++lane) {
        const double* given = displacements + batch.nodes[k][lane];
        for (int i = 0; i < 3; ++i) values.at[k][i][lane] = given[i];
      }
    }
    multiply(batch, stiffnesses_[batch.part].voigt.data(), values);
    for (int k = 0; k < 10; ++k) {
#pragma GCC unroll 8
      for (int lane = 0; lane < lane_count; ++lane) {
        double* sum = forces + batch.nodes[k][lane];
        for (int i = 0; i < 3; ++i) sum[i] += values.at[k][i][lane];
      }
    }
  }
}

}  // namespace epidis::tetra
