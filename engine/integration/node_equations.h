#pragma once

#include "engine/integration/chain_system.h"
#include "engine/integration/line_step.h"
#include "engine/mobility/climb.h"
#include "engine/mobility/glide.h"

namespace epidis {

/// All that the motion of one node over one step depends on. Beyond an end, the values for that side are zero.
struct NodeState {
  Role role = Role::free;
  Vector3 burgers;
  Vector3 before;  ///< The segments on either side.
  Vector3 after;
  Vector3 force;
  Matrix3 tension_before;
  Matrix3 tension_after;
  Matrix3 spring;
  double glide_spring = 0;
  Glide glide;
  double climb_mobility = 0;      ///< Speed per force per length, were diffusion no limit. Zero: no climb.
  double conductance_before = 0;  ///< The pipe rate over the length of the segment.
  double conductance_after = 0;
  double bulk_rate = 0;
  double ambient_potential = 0;
  double rise = 0;  ///< Of the surface that the node keeps to, over the step.

  /// The length of line that the node stands for.
  [[nodiscard]] double length() const { return (before.norm() + after.norm()) / 2; }
};

/// The equations of motion of one node. Glide has a threshold, so its equation depends on whether the node slips.
class NodeEquations {
 public:
  NodeEquations(const NodeState& node, double time_step);

  [[nodiscard]] const Linear<node_unknowns>& rows() const { return rows_; }

  /// Lets the node slip if `unknowns` load it beyond the threshold, and stick if they move it against its load.
  /// Returns whether that changed the equations.
  bool update_slip(const Stencil& unknowns);

 private:
  Linear<node_unknowns> rows_;
  Linear<1> glide_distance_ = Linear<1>::Zero();
  Linear<1> glide_force_ = Linear<1>::Zero();  ///< Per length.
  Glide glide_;
  double time_step_;
  double slip_sign_ = 0;
};

}  // namespace epidis
