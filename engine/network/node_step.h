#pragma once

#include "engine/core/algebra.h"

namespace epidis {

/// How a node is getting on with its own time step. Remeshing and reactions happen within a step, and hand this on.
struct NodeStep {
  double unrest = 0;  ///< How far it last moved, if that was enough to matter to its neighbours. See `stir`.
  double owed = 0;    ///< The time since its last step ended.
  /// The part of that in which it moves under its present forces. In the rest it keeps its last velocity. Zero while
  /// it takes no step.
  double span = 0;
  double lift = 0;                    ///< How far it has ridden up with the surface.
  Vector3 climbed = Vector3::Zero();  ///< So far. It includes that ride.
  Vector3 glided = Vector3::Zero();
  /// The volume per length that its climb has swept. Unlike `climbed`, it keeps its meaning when the line turns.
  double swept = 0;
  double slack = 0;  ///< How far it could glide under a stress too small to matter.

  Vector3 headway = Vector3::Zero();  ///< The sum of its recent corrections,
  double path = 0;                    ///< and of their lengths.

  double last_length = 0;  ///< Of its last step. Zero if the velocities of that are no guide.
  Vector3 climb_velocity = Vector3::Zero();
  Vector3 glide_velocity = Vector3::Zero();
  double sweep_rate = 0;
  double patience = 0;  ///< The length that it proposes for its next step.
};

}  // namespace epidis
