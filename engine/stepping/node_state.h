#pragma once

#include <vector>

#include "engine/forces/forces.h"
#include "engine/mobility/glide.h"
#include "engine/stepping/moment.h"

namespace epidis {

/// How a node moves along its line, which is no physical motion, and whether it may move across it.
enum class Role {
  still,     ///< Takes no part in this correction.
  fixed,     ///< An anchor, or an end that is caught in a groove.
  free,      ///< Moves only across the line.
  exit,      ///< Stays on a free surface.
  junction,  ///< Moves as one with the ends of other lines.
  rider,     ///< Keeps its depth under the growing surface, and so sees a steady state.
};

/// What the equations of all nodes share.
struct Conditions {
  const Moment& moment;
  std::size_t line_count = 1;  ///< In the whole cell.
  /// Whether line tension and the other springs respond to the motion. If not, the motion is the present velocity
  /// times the node's span.
  bool implicit = true;
};

/// All that the correction of one node depends on. Beyond an end, the values for that side are zero.
struct NodeState {
  Role role = Role::free;
  Vector3 burgers = Vector3::Zero();
  Vector3 before = Vector3::Zero();  ///< The segments on either side.
  Vector3 after = Vector3::Zero();
  Vector3 force = Vector3::Zero();
  Matrix3 tension_before = Matrix3::Zero();
  Matrix3 tension_after = Matrix3::Zero();
  Matrix3 spring = Matrix3::Zero();
  Glide glide{Vector3::Zero()};
  double climb_mobility = 0;      ///< Speed per force per length, were diffusion no limit. Zero: no climb.
  double conductance_before = 0;  ///< The pipe rate over the length of the segment.
  double conductance_after = 0;
  double bulk_rate = 0;
  double potential = 0;
  double ambient_potential = 0;
  bool surface_fed = false;           ///< It lies on a free surface, which holds its potential at zero.
  Vector3 normal = Vector3::UnitZ();  ///< Of the surface that it keeps to.
  double line_length = 0;
  double span = 0;  ///< See `NodeStep`.
  double lift = 0;
  /// What it has moved in this time step, beyond what its last velocity accounts for.
  Vector3 climbed = Vector3::Zero();
  Vector3 glided = Vector3::Zero();
  double swept = 0;        ///< The volume.
  double leap = INFINITY;  ///< The farthest that one correction may take it.

  /// The length of line that the node stands for.
  [[nodiscard]] double length() const { return (before.norm() + after.norm()) / 2; }
};

/// One for each node of a line, but for the last of a joined line.
[[nodiscard]] std::vector<NodeState> node_states(const Line& line, const LineForces& forces,
                                                 const Conditions& conditions);

}  // namespace epidis
