#include "engine/elasticity/field_table.h"

#include <algorithm>
#include <cmath>

#include "engine/core/quadrature.h"

namespace epidis {
namespace {

/// This many nodes reach the accuracy of the kernel many times over.
constexpr std::size_t largest_count = 16;

using Weights = std::array<double, largest_count>;

/// Lagrange's polynomials through Chebyshev's nodes in [−1, 1].
struct Basis {
  std::vector<double> nodes;
  Weights scales{};

  /// The product over all other nodes is that over those before times that over those after.
  void evaluate(double x, Weights& weights) const {
    double before = 1, after = 1;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      weights[i] = scales[i] * before;
      before *= x - nodes[i];
    }
    for (std::size_t i = nodes.size(); i-- > 0;) {
      weights[i] *= after;
      after *= x - nodes[i];
    }
  }
};

const Basis& basis_of(std::size_t count) {
  static const std::array<Basis, largest_count> bases = [] {
    std::array<Basis, largest_count> made;
    for (int size = 1; Basis & basis : made) {
      basis.nodes = chebyshev_nodes(size++, -1, 1);
      for (std::size_t i = 0; i < basis.nodes.size(); ++i) {
        basis.scales[i] = 1;
        for (const double other : basis.nodes) basis.scales[i] /= other == basis.nodes[i] ? 1 : basis.nodes[i] - other;
      }
    }
    return made;
  }();
  return bases[count - 1];
}

}  // namespace

FieldTable::Counts FieldTable::counts_for(const Box& box, double distance, double tolerance) {
  Counts counts;
  for (int axis = 0; axis < 3; ++axis) {
    // Each node divides the error by the size of Bernstein's ellipse, which is least for a source beside the middle.
    const double ratio = 2 * distance / box.sizes()[axis], gain = ratio + std::sqrt(1 + ratio * ratio);
    std::size_t count = 1;
    for (double error = 1 / gain; error > tolerance && count < largest_count; error /= gain) ++count;
    counts[axis] = count;
  }
  return counts;
}

FieldTable::FieldTable(const Box& box, const Counts& counts)
    : values(counts[0] * counts[1] * counts[2], Distortion::Zero()), box_(box), counts_(counts) {}

std::vector<FieldPoint> FieldTable::nodes() const {
  const Vector3 centre = box_.center(), half = box_.sizes() / 2;
  std::vector<FieldPoint> points;
  points.reserve(values.size());
  for (const double z : basis_of(counts_[2]).nodes) {
    for (const double y : basis_of(counts_[1]).nodes) {
      for (const double x : basis_of(counts_[0]).nodes)
        points.push_back({centre + half.cwiseProduct(Vector3(x, y, z))});
    }
  }
  return points;
}

void FieldTable::add(const FieldTable& other) {
  const std::vector<FieldPoint> points = nodes();
  for (std::size_t i = 0; i < points.size(); ++i) values[i] += other.at(points[i].position);
}

Distortion FieldTable::at(const Vector3& point) const {
  std::array<Weights, 3> weights;
  for (int axis = 0; axis < 3; ++axis) {
    const double low = box_.min()[axis], high = box_.max()[axis];
    basis_of(counts_[axis]).evaluate(high > low ? (2 * point[axis] - low - high) / (high - low) : 0, weights[axis]);
  }
  // Plain numbers stay in registers, where a matrix does not.
  std::array<double, 9> sum{};
  auto value = values.begin();
  for (std::size_t k = 0; k < counts_[2]; ++k) {
    for (std::size_t j = 0; j < counts_[1]; ++j) {
      const double across = weights[2][k] * weights[1][j];
      for (std::size_t i = 0; i < counts_[0]; ++i, ++value) {
        const double weight = across * weights[0][i];
#pragma GCC unroll 9
        for (std::size_t part = 0; part < sum.size(); ++part) sum[part] += weight * value->data()[part];
      }
    }
  }
  return Distortion(sum.data());
}

}  // namespace epidis
