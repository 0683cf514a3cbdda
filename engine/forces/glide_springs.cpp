#include <algorithm>
#include <numbers>

#include "engine/core/geometry.h"
#include "engine/forces/forces.h"

namespace epidis {
namespace {

/// From a node to what continues down from the line's anchors. Above an anchor, that is the line itself.
double distance_to_continuations(const Line& line, const Vector3& point, double cell_size) {
  double distance = cell_size;
  for (const auto& [end, node] : {std::pair(line.start, &line.nodes.front()), {line.end, &line.nodes.back()}}) {
    const Vector3 offset = nearest_image(point - node->position, cell_size);
    if (end == LineEnd::anchor && offset.z() < 0) distance = std::min(distance, offset.head<2>().norm());
  }
  return distance;
}

}  // namespace

void add_glide_springs(const Line& line, std::span<const double> clearances, const Stack& stack, LineForces& result) {
  const Material& material = *stack.slabs.back().material;
  const double strength = material.stiffness.shear_modulus() * line.burgers.squaredNorm() / std::numbers::pi;
  const double radius = core_of(line, material).radius;
  for (std::size_t segment = 0; segment < line.segment_count(); ++segment) {
    for (const std::size_t node : {segment, segment + 1}) {
      const double below = distance_to_continuations(line, line.nodes[node].position, stack.cell_size);
      const double distance = std::max(std::min(clearances[node], below), radius);
      result.glide_springs[node] += strength * line.chord(segment).norm() / (2 * distance * distance);
    }
  }
}

}  // namespace epidis
