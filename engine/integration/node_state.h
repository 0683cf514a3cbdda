#pragma once

#include <vector>

#include "engine/forces/forces.h"
#include "engine/integration/step_plan.h"
#include "engine/mobility/glide.h"

namespace epidis {

/// One Euler step.
struct Stride {
  const Moment& from;
  double duration = 0;
  /// Whether line tension and the other springs respond to the motion. If not, the motion is the present velocity
  /// times the duration.
  bool implicit = true;
};

/// All that the motion of one node over one step depends on. Beyond an end, the values for that side are zero.
struct NodeState {
  Role role = Role::free;
  Vector3 burgers = Vector3::Zero();
  Vector3 before = Vector3::Zero();  ///< The segments on either side.
  Vector3 after = Vector3::Zero();
  Vector3 force = Vector3::Zero();
  Matrix3 tension_before = Matrix3::Zero();
  Matrix3 tension_after = Matrix3::Zero();
  Matrix3 spring = Matrix3::Zero();
  double glide_spring = 0;
  Glide glide{Vector3::Zero()};
  double climb_mobility = 0;      ///< Speed per force per length, were diffusion no limit. Zero: no climb.
  double conductance_before = 0;  ///< The pipe rate over the length of the segment.
  double conductance_after = 0;
  double bulk_rate = 0;
  double potential = 0;
  double ambient_potential = 0;
  double rise = 0;                    ///< Of the surface that the node keeps to, over the step.
  Vector3 normal = Vector3::UnitZ();  ///< Of that surface.
  /// How much growth lengthens the segments on either side, if they lead to a rider.
  double growth_before = 0;
  double growth_after = 0;
  double line_length = 0;
  double duration = 0;  ///< Of the step, with the time that the node makes up.

  /// The length of line that the node stands for.
  [[nodiscard]] double length() const { return (before.norm() + after.norm()) / 2; }
};

/// One for each node of a line, but for the last of a joined line.
[[nodiscard]] std::vector<NodeState> node_states(const Line& line, const LinePlan& plan, const LineForces& forces,
                                                 const Stride& stride, std::size_t line_count);

}  // namespace epidis
