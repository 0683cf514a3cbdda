#pragma once

#include <cereal/archives/portable_binary.hpp>
#include <cereal/types/array.hpp>
#include <cereal/types/deque.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/vector.hpp>

#include "engine/core/algebra.h"

namespace epidis {

using OutputArchive = cereal::PortableBinaryOutputArchive;
using InputArchive = cereal::PortableBinaryInputArchive;

}  // namespace epidis

namespace cereal {

template <class Archive, class Scalar, int Rows, int Columns>
  requires(Rows > 0 && Columns > 0)
void serialize(Archive& archive, Eigen::Matrix<Scalar, Rows, Columns>& matrix) {
  archive(binary_data(matrix.data(), sizeof(Scalar) * Rows * Columns));
}

}  // namespace cereal
