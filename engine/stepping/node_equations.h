#pragma once

#include "engine/stepping/chain_system.h"
#include "engine/stepping/node_state.h"

namespace epidis {

/// What one solve of the equations does to a node.
struct Correction {
  Vector3 displacement = Vector3::Zero();
  Vector3 climbed = Vector3::Zero();  ///< The changes in those members of its `NodeStep`.
  Vector3 glided = Vector3::Zero();
  double swept = 0;      ///< The volume.
  double potential = 0;  ///< Its new value, not a change.
  double slack = 0;
  double leap = INFINITY;  ///< See `NodeState`.
};

/// The volume that diffusion brings to the node per time: along the core from both sides, and from the crystal.
[[nodiscard]] Linear<1> volume_rate(const NodeState& node);

/// The force on the node after its correction.
[[nodiscard]] Linear<3> nodal_force(const NodeState& node);

/// The equations of motion of one node. Glide has a threshold, so its equation depends on whether the node slips.
class NodeEquations {
 public:
  NodeEquations(const NodeState& node, bool implicit);

  [[nodiscard]] const Linear<node_unknowns>& rows() const { return rows_; }

  /// Lets the node slip if `unknowns` load it beyond the threshold, and stick if they move it against its load.
  /// Returns whether that changed the equations.
  bool update_slip(const Stencil& unknowns);

  [[nodiscard]] Correction correction(const Stencil& unknowns) const;

 private:
  void add_glide(const Linear<3>& motion, const Linear<3>& force);
  void add_climb(const Linear<3>& motion, const Linear<3>& force, bool implicit);
  void slip(double sign);

  const NodeState* node_;
  Vector3 tangent_;
  Vector3 climb_direction_;
  Linear<node_unknowns> rows_;
  Linear<1> slide_when_stuck_ = Linear<1>::Zero();
  Linear<1> slide_when_slipping_ = Linear<1>::Zero();
  Linear<1> glide_distance_ = Linear<1>::Zero();
  Linear<1> glide_force_ = Linear<1>::Zero();  ///< Per length, less the drag of what it has glided so far.
  double compliance_ = 0;                      ///< Distance per excess force. Zero if the node cannot glide.
  double slip_sign_ = 0;
  int stops_ = 0;  ///< How often it has gone back from slipping to sticking.
};

}  // namespace epidis
