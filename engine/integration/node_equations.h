#pragma once

#include "engine/integration/chain_system.h"
#include "engine/integration/node_state.h"

namespace epidis {

/// The volume that diffusion brings to the node per time: along the core from both sides, and from the crystal.
[[nodiscard]] Linear<1> volume_rate(const NodeState& node);

/// The force on the node at the end of the step.
[[nodiscard]] Linear<3> nodal_force(const NodeState& node);

/// The equations of motion of one node. Glide has a threshold, so its equation depends on whether the node slips.
class NodeEquations {
 public:
  NodeEquations(const NodeState& node, const Stride& stride);

  [[nodiscard]] const Linear<node_unknowns>& rows() const { return rows_; }

  /// Lets the node slip if `unknowns` load it beyond the threshold, and stick if they move it against its load.
  /// Returns whether that changed the equations.
  bool update_slip(const Stencil& unknowns);

 private:
  Linear<node_unknowns> rows_;
  Linear<1> slide_when_stuck_ = Linear<1>::Zero();
  Linear<1> slide_when_slipping_ = Linear<1>::Zero();
  Linear<1> glide_distance_ = Linear<1>::Zero();
  Linear<1> glide_force_ = Linear<1>::Zero();  ///< Per length.
  Glide glide_;
  double time_step_;
  double slip_sign_ = 0;
  int stops_ = 0;  ///< How often it has gone back from slipping to sticking.
};

}  // namespace epidis
