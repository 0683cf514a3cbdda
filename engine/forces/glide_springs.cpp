#include <algorithm>
#include <numbers>

#include "engine/core/geometry.h"
#include "engine/forces/forces.h"
#include "engine/network/continuations.h"

namespace epidis {
namespace {

/// Over the square of their distance, this bounds the stiffness per length between two lines.
double coupling(const Line& line, const Stack& stack) {
  return stack.slabs.back().material->stiffness.shear_modulus() * line.burgers.squaredNorm() / std::numbers::pi;
}

}  // namespace

Vector3 glide_part(const Vector3& motion, const Vector3& burgers, const Vector3& tangent) {
  constexpr double screw_sine = 0.05;
  const Vector3 climb = burgers.normalized().cross(tangent);
  return normal_part(motion, tangent) -
         climb * climb.dot(motion) / std::max(climb.squaredNorm(), screw_sine * screw_sine);
}

void add_background_pull(const Line& line, const Surroundings& surroundings, LineForces& result) {
  const double strength = coupling(line, surroundings.stack);
  for (std::size_t segment = 0; segment < line.segment_count(); ++segment) {
    const Vector3 chord = line.chord(segment), tangent = chord.normalized();
    for (const std::size_t node : {segment, segment + 1}) {
      const Background& background = line.nodes[node].background;
      const double stiffness = strength * chord.norm() / (2 * background.gap * background.gap);
      result.forces[node] -= surroundings.firmness * stiffness * glide_part(background.drift, line.burgers, tangent);
      // `add_glide_springs` gives the rest.
      result.glide_springs[node] += (surroundings.firmness - 1) * stiffness;
    }
  }
}

void add_glide_springs(const Network& network, const Clearances& clearances, const Stack& stack,
                       std::vector<LineForces>& results) {
  const Continuations continuations(network, stack.cell_size);
  const Material& material = *stack.slabs.back().material;
  for (std::size_t index = 0; index < network.size(); ++index) {
    const Line& line = network[index];
    const double strength = coupling(line, stack);
    const double radius = core_of(line, material).radius;
    for (std::size_t segment = 0; segment < line.segment_count(); ++segment) {
      for (const std::size_t node : {segment, segment + 1}) {
        double below = stack.cell_size;
        continuations.passing(line.nodes[node].position,
                              [&](std::size_t, double apart) { below = std::min(below, apart); });
        const double distance = std::max(std::min(clearances[index][node], below), radius);
        results[index].glide_springs[node] += strength * line.chord(segment).norm() / (2 * distance * distance);
      }
    }
  }
}

}  // namespace epidis
