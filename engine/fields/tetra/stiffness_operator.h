#pragma once

#include <span>
#include <vector>

#include "engine/crystal/stiffness.h"
#include "engine/fields/spectral/lanes.h"
#include "engine/fields/tetra/mesh.h"

namespace epidis::tetra {

/// Gives the block of a stiffness matrix for two functions f and g from the integral of ∇f ⊗ ∇g.
class BlockMaker {
 public:
  explicit BlockMaker(const Stiffness& stiffness);

  [[nodiscard]] Matrix3 operator()(const Matrix3& integral) const {
    Matrix3 block;
    Eigen::Matrix<double, 9, 1>::Map(block.data()) =
        map_.lazyProduct(Eigen::Matrix<double, 9, 1>::Map(integral.data()));
    return block;
  }

 private:
  Eigen::Matrix<double, 9, 9> map_;
};

/// The stiffness of some elements, which is applied to eight at a time and never assembled.
class StiffnessOperator {
 public:
  /// Of one part. A lane that is not needed has no volume.
  struct alignas(64) Batch {
    std::array<std::array<spectral::Lanes, 3>, 4> slopes{};  ///< Times the root of a twentieth of the volume.
    std::array<std::array<int, spectral::lane_count>, 10> nodes{};
    int part = 0;
  };

  /// `places` gives each node of these elements its place in the arrays that it acts on.
  StiffnessOperator(const Mesh& mesh, std::span<const Element> elements, std::span<const Stiffness> stiffnesses,
                    std::span<const int> places);

  /// The arrays have three numbers for each node.
  void add_forces(const double* displacements, double* forces) const;

 private:
  std::vector<Batch> batches_;
  std::span<const Stiffness> stiffnesses_;
};

}  // namespace epidis::tetra
