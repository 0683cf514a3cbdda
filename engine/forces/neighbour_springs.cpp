#include <algorithm>
#include <numbers>

#include "engine/forces/forces.h"

namespace epidis {

void add_neighbour_springs(const Line& line, const Stack& stack, LineForces& result) {
  const Material& material = *stack.slabs.back().material;
  const double strength = material.stiffness.shear_modulus() * line.burgers.squaredNorm() / std::numbers::pi;
  const double radius = core_of(line, material).radius;
  for (std::size_t segment = 0; segment < line.segment_count(); ++segment) {
    const Vector3 chord = line.chord(segment);
    const Matrix3 across = Matrix3::Identity() - chord * chord.transpose() / chord.squaredNorm();
    for (const std::size_t node : {segment, segment + 1}) {
      // Lines that are nearer to each other than a segment is long are so over only part of it, or the mesh follows.
      const double distance = std::max(line.nodes[node].clearance, radius);
      result.springs[node] += strength * std::min(chord.norm(), 4 * distance) / (2 * distance * distance) * across;
    }
  }
}

}  // namespace epidis
