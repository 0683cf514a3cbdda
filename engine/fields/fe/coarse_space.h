#pragma once

#include <memory>
#include <span>
#include <vector>

#include "engine/fields/fe/element_operator.h"
#include "engine/fields/fe/linear_system.h"
#include "engine/fields/fe/space.h"

namespace epidis::fe {

/// The functions of a `Space` that smoothing cannot reach: those that are linear along each axis of each box, and in a
/// flat box all that are linear in height. The space must outlive it.
class CoarseSpace {
 public:
  CoarseSpace(const Octree& mesh, const Space& space);

  /// From its unknowns to those of the space. Unknown 0 is the same in both.
  [[nodiscard]] Weights interpolation() const { return weights_of(combinations_, unknown_count_); }

  /// The elastic equations, restricted to these functions.
  [[nodiscard]] std::unique_ptr<LinearSystem> system(std::span<const ElementGroup> groups) const;

 private:
  void define_unknowns(const Element& element, const std::vector<bool>& on_flat_box);
  [[nodiscard]] Combination at_node(const Element& element, int node) const;

  const Space& space_;
  int unknown_count_ = 1;
  std::vector<Combination> combinations_;  ///< For each unknown of the space.
  std::vector<bool> bends_face_;           ///< Whether one is kept although it lies between the corners of its box.
};

}  // namespace epidis::fe
