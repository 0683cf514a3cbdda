#pragma once

#include <span>
#include <vector>

#include "engine/fields/media.h"
#include "engine/fields/own_field.h"
#include "engine/network/neighbours.h"

namespace epidis {

/// Force per length on a line of direction `tangent` (Peach–Koehler).
[[nodiscard]] inline Vector3 peach_koehler(const Stress& stress, const Vector3& burgers, const Vector3& tangent) {
  return (stress * burgers).cross(tangent);
}

/// The forces on the nodes of one line, and estimates of how they resist motion. Those estimates only keep the
/// implicit integrator stable: the result does not depend on them.
struct LineForces {
  explicit LineForces(const Line& line)
      : forces(line.nodes.size(), Vector3::Zero()),
        tensions(line.segment_count(), Matrix3::Zero()),
        springs(line.nodes.size(), Matrix3::Zero()),
        glide_springs(line.nodes.size(), 0.0) {}

  /// Shares `force`, which acts `fraction` of the way along a segment, between its nodes.
  void add(std::size_t segment, double fraction, const Vector3& force) {
    forces[segment] += (1 - fraction) * force;
    forces[segment + 1] += fraction * force;
  }

  std::vector<Vector3> forces;        ///< The first and last node of a joined line each hold their own side's part.
  std::vector<Matrix3> tensions;      ///< Resist the motion of one end of a segment against the other.
  std::vector<Matrix3> springs;       ///< Resist the motion of a node.
  std::vector<double> glide_springs;  ///< Resist its glide only.
};

/// All that the forces depend on besides the lines.
struct Surroundings {
  const Stack& stack;
  const Media& media;
  bool elastic = true;
  double refine = 1;
  double exit_radius = 0;         ///< See `ImageStress`.
  OwnField* own_field = nullptr;  ///< Without one, the lines have all their periodic images.
  double firmness = 1;            ///< See `add_background_pull`.
  /// By line and then by node, whether its force is not needed. Empty if all are.
  std::span<const std::vector<bool>> resting{};
};

/// The sum of the forces below, for each line.
[[nodiscard]] std::vector<LineForces> total_forces(const Network& network, const Surroundings& surroundings);

/// Misfit, thermal and applied stress.
void add_applied_force(const Line& line, const Stack& stack, LineForces& result);

/// The same as a flat film would have it. The nodes carry what a faceted crystal relaxes.
void add_applied_force_in_shape(const Line& line, const Stack& stack, LineForces& result);

/// The gradient of the core energy (Eq. 6–8).
void add_core_force(const Line& line, const Surroundings& surroundings, LineForces& result);

/// The stress of all dislocations, the line's own included: that of `network`, and what the nodes carry.
void add_elastic_forces(const Network& network, const Surroundings& surroundings, std::vector<LineForces>& results);

/// No force, but the stiffness of up to μb²/2πd² per length with which two lines a distance d apart hold each other.
/// Glide is so quick that this has to be implicit.
void add_glide_springs(const Network& network, const Clearances& clearances, const Stack& stack,
                       std::vector<LineForces>& results);

/// A line close to b glides in any direction.
[[nodiscard]] Vector3 glide_part(const Vector3& motion, const Vector3& burgers, const Vector3& tangent);

/// Pulls a gliding node back toward where its background stress was worked out, `firmness` times as hard as the nearest
/// line outside its party could. Glide is so quick that the node would otherwise overshoot every place of rest.
void add_background_pull(const Line& line, const Surroundings& surroundings, LineForces& result);

/// What Lothe's force near an exit point has beyond the force of the mirror image.
void add_exit_force(const Line& line, const Surroundings& surroundings, LineForces& result);

/// The core energy per length over the prelogarithmic elastic energy b·B·b.
[[nodiscard]] double core_factor(const Line& line, const Material& material);

}  // namespace epidis
