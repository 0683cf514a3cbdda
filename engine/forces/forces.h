#pragma once

#include <functional>
#include <span>
#include <vector>

#include "engine/fields/media.h"
#include "engine/network/line.h"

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
        springs(line.nodes.size(), Matrix3::Zero()) {}

  /// Shares `force`, which acts `fraction` of the way along a segment, between its nodes.
  void add(std::size_t segment, double fraction, const Vector3& force) {
    forces[segment] += (1 - fraction) * force;
    forces[segment + 1] += fraction * force;
  }

  std::vector<Vector3> forces;    ///< The first and last node of a joined line each hold their own side's part.
  std::vector<Matrix3> tensions;  ///< Resist the motion of one end of a segment against the other.
  std::vector<Matrix3> springs;   ///< Resist the motion of a node.
};

/// All that the forces depend on besides the lines.
struct Surroundings {
  const Stack& stack;
  const Media& media;
  bool elastic = true;
  double refine = 1;
  double exit_radius = 0;  ///< See `ImageStress`.
  /// The direct field, if there is more to it than that of the lines whose forces are wanted.
  std::function<std::vector<Stress>(std::span<const FieldPoint>)> field{};
};

/// The sum of the forces below, for each line.
[[nodiscard]] std::vector<LineForces> total_forces(const Network& network, const Surroundings& surroundings);

/// Misfit, thermal and applied stress.
void add_applied_force(const Line& line, const Stack& stack, LineForces& result);

/// The same as a flat film would have it. The nodes carry what a faceted crystal relaxes.
void add_applied_force_in_shape(const Line& line, const Stack& stack, LineForces& result);

/// The gradient of the core energy (Eq. 6–8).
void add_core_force(const Line& line, const Surroundings& surroundings, LineForces& result);

/// The stress of all dislocations, the line's own included: the direct field, and the image stress that the nodes
/// carry.
void add_elastic_forces(const Network& network, const Surroundings& surroundings, std::vector<LineForces>& results);

/// No force, but the stiffness of up to μb²/πd² per length with which two lines a distance d apart hold each other.
void add_neighbour_springs(const Line& line, const Stack& stack, LineForces& result);

/// What Lothe's force near an exit point has beyond the force of the mirror image.
void add_exit_force(const Line& line, const Surroundings& surroundings, LineForces& result);

/// The core energy per length over the prelogarithmic elastic energy b·B·b.
[[nodiscard]] double core_factor(const Line& line, const Material& material);

}  // namespace epidis
