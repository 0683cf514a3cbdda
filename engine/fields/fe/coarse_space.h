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
  /// The nodes of a brick that fix a function that is linear along the axes from `first_linear_axis` on.
  struct Outline {
    Outline(Brick brick, int first_linear_axis);

    std::vector<int> nodes;
    Weights weights;  ///< A row for each node of the brick, a column for each of `nodes`.
  };

  void define_unknowns(const Element& element, const std::vector<bool>& on_flat_box);
  [[nodiscard]] Combination at_node(const Element& element, int node) const;

  const Space& space_;
  Outline corners_;
  Outline top_and_bottom_;
  int unknown_count_ = 1;
  std::vector<Combination> combinations_;  ///< For each unknown of the space.
  std::vector<bool> bends_face_;           ///< Whether one is kept although it lies between the corners of its box.
};

}  // namespace epidis::fe
