#include "engine/fields/fe/element_operator.h"

#include <cblas.h>

#include "engine/core/parallel.h"

namespace epidis::fe {
namespace {

/// Enough for a matrix product to reach its speed, and few enough to stay in the cache.
constexpr int batch_size = 32;

/// One row of `weights` times an array of vectors.
void multiply_row(const Weights& weights, Eigen::Index row, const double* vectors, double* product) {
  double x = 0, y = 0, z = 0;
  for (int k = weights.outerIndexPtr()[row]; k < weights.outerIndexPtr()[row + 1]; ++k) {
    const double* vector = vectors + Eigen::Index{3} * weights.innerIndexPtr()[k];
    const double weight = weights.valuePtr()[k];
    x += weight * vector[0];
    y += weight * vector[1];
    z += weight * vector[2];
  }
  product[0] = x;
  product[1] = y;
  product[2] = z;
}

void add_diagonal(const Element& element, const Eigen::MatrixXd& matrix, Eigen::VectorXd& diagonal) {
  using ByUnknown = Eigen::SparseMatrix<double, Eigen::ColMajor>;
  const ByUnknown weights = element.weights;
  for (Eigen::Index column = 0; column < weights.cols(); ++column) {
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    for (ByUnknown::InnerIterator a(weights, column); a; ++a) {
      for (ByUnknown::InnerIterator b(weights, column); b; ++b) {
        sum += a.value() * b.value() * matrix.block<3, 3>(3 * b.row(), 3 * a.row()).diagonal();
      }
    }
    diagonal.segment<3>(Eigen::Index{3} * element.unknowns[column]) += sum;
  }
}

}  // namespace

ElementOperator::ElementOperator(int unknown_count, std::span<const Element> elements,
                                 std::span<const ElementGroup> groups)
    : diagonal_(Eigen::VectorXd::Zero(Eigen::Index{3} * unknown_count)) {
  Eigen::Index node_count = 0, weight_count = 0;
  for (const Element& element : elements) {
    node_count += element.weights.rows();
    weight_count += element.weights.nonZeros();
  }
  to_nodes_.resize(node_count, unknown_count);
  to_nodes_.reserve(weight_count);
  Eigen::Index row = 0;
  for (const ElementGroup& group : groups) {
    for (std::size_t k = 0; k < group.members.size(); ++k) {
      if (k % batch_size == 0) batches_.push_back({&group.matrix, row, 0});
      ++batches_.back().element_count;
      const Element& element = elements[group.members[k]];
      add_diagonal(element, group.matrix, diagonal_);
      for (Eigen::Index node = 0; node < element.weights.rows(); ++node, ++row) {
        to_nodes_.startVec(row);
        for (Weights::InnerIterator entry(element.weights, node); entry; ++entry) {
          const int unknown = element.unknowns[entry.col()];
          if (unknown != 0) to_nodes_.insertBack(row, unknown) = entry.value();
        }
      }
    }
  }
  to_nodes_.finalize();
  to_unknowns_ = to_nodes_.transpose();
  diagonal_.head<3>().setOnes();
  nodal_forces_.resize(node_count, 3);
}

void ElementOperator::apply(const double* displacements, double* forces) {
  for_each_index(batches_.size(), 4, [&](std::size_t index) {
    thread_local std::vector<double> nodal;
    const Batch& batch = batches_[index];
    const auto size = static_cast<int>(batch.matrix->rows());
    const Eigen::Index node_count = Eigen::Index{size / 3} * batch.element_count;
    nodal.resize(3 * node_count);
    for (Eigen::Index node = 0; node < node_count; ++node) {
      multiply_row(to_nodes_, batch.first_node + node, displacements, &nodal[3 * node]);
    }
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, size, batch.element_count, size, 1, batch.matrix->data(),
                size, nodal.data(), size, 0, &nodal_forces_(batch.first_node, 0), size);
  });
  // Each unknown adds up its own forces, so the order of the sum is fixed.
  for_each_index(to_unknowns_.rows() - 1, 1024, [&](std::size_t index) {
    const auto unknown = static_cast<Eigen::Index>(index) + 1;
    multiply_row(to_unknowns_, unknown, nodal_forces_.data(), forces + 3 * unknown);
  });
  std::copy_n(displacements, 3, forces);
}

}  // namespace epidis::fe
