#pragma once

#include "engine/fields/fe/element.h"
#include "engine/fields/message.h"

namespace epidis::fe {

template <class Matrix>
void write_dense(MessageWriter& message, const Matrix& matrix) {
  message.put(matrix.rows(), matrix.cols()).put_array(matrix.data(), matrix.size());
}

template <class Matrix>
void read_dense(MessageReader& message, Matrix& matrix) {
  Eigen::Index rows = 0, columns = 0;
  message.get(rows, columns);
  matrix.resize(rows, columns);
  message.get_array(matrix.data(), matrix.size());
}

/// They must be compressed.
inline void write_weights(MessageWriter& message, const Weights& weights) {
  message.put(weights.rows(), weights.cols(), weights.nonZeros());
  message.put_array(weights.outerIndexPtr(), weights.rows() + 1);
  message.put_array(weights.innerIndexPtr(), weights.nonZeros());
  message.put_array(weights.valuePtr(), weights.nonZeros());
}

[[nodiscard]] inline Weights read_weights(MessageReader& message) {
  Eigen::Index rows = 0, columns = 0, count = 0;
  message.get(rows, columns, count);
  Weights weights(rows, columns);
  weights.resizeNonZeros(count);
  message.get_array(weights.outerIndexPtr(), rows + 1);
  message.get_array(weights.innerIndexPtr(), count);
  message.get_array(weights.valuePtr(), count);
  return weights;
}

}  // namespace epidis::fe
