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
    matrices_.emplace_back(group.matrix.data(), group.matrix.rows(), group.matrix.cols());
    for (std::size_t k = 0; k < group.members.size(); ++k) {
      if (k % batch_size == 0) batches_.push_back({matrices_.size() - 1, row, 0});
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

ElementOperator::ElementOperator(MessageReader& message) : received_(std::make_shared<std::vector<Eigen::MatrixXd>>()) {
  std::size_t group_count = 0;
  message.get(group_count, batches_);
  received_->resize(group_count);
  for (Eigen::MatrixXd& matrix : *received_) {
    read_dense(message, matrix);
    matrices_.emplace_back(matrix.data(), matrix.rows(), matrix.cols());
  }
  read_dense(message, diagonal_);
  to_nodes_ = read_weights(message);
}

void ElementOperator::write(MessageWriter& message) const {
  message.put(matrices_.size(), batches_);
  for (const Matrix& matrix : matrices_) write_dense(message, matrix);
  write_dense(message, diagonal_);
  write_weights(message, to_nodes_);
}

void ElementOperator::keep_share(std::size_t share, std::size_t share_count) {
  const std::size_t count = batches_.size(), first = count * share / share_count,
                    end = count * (share + 1) / share_count;
  const auto node_at = [&](std::size_t batch) { return batch < count ? batches_[batch].first_node : to_nodes_.rows(); };
  const Eigen::Index first_node = node_at(first), node_count = node_at(end) - first_node;
  batches_.resize(end);
  batches_.erase(batches_.begin(), batches_.begin() + static_cast<std::ptrdiff_t>(first));
  for (Batch& batch : batches_) batch.first_node -= first_node;
  to_nodes_ = Weights(to_nodes_.middleRows(first_node, node_count));
  to_unknowns_ = to_nodes_.transpose();
  nodal_forces_.resize(node_count, 3);
  has_unknown_zero_ = share == 0;
}

void ElementOperator::apply(const double* displacements, double* forces) {
  for_each_index(batches_.size(), 4, [&](std::size_t index) {
    thread_local std::vector<double> nodal;
    const Batch& batch = batches_[index];
    const auto size = static_cast<int>(matrices_[batch.group].rows());
    const Eigen::Index node_count = Eigen::Index{size / 3} * batch.element_count;
    nodal.resize(3 * node_count);
    for (Eigen::Index node = 0; node < node_count; ++node) {
      multiply_row(to_nodes_, batch.first_node + node, displacements, &nodal[3 * node]);
    }
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, size, batch.element_count, size, 1,
                matrices_[batch.group].data(), size, nodal.data(), size, 0, &nodal_forces_(batch.first_node, 0), size);
  });
  // Each unknown adds up its own forces, so the order of the sum is fixed.
  for_each_index(to_unknowns_.rows() - 1, 1024, [&](std::size_t index) {
    const auto unknown = static_cast<Eigen::Index>(index) + 1;
    multiply_row(to_unknowns_, unknown, nodal_forces_.data(), forces + 3 * unknown);
  });
  for (int k = 0; k < 3; ++k) forces[k] = has_unknown_zero_ ? displacements[k] : 0;
}

}  // namespace epidis::fe
