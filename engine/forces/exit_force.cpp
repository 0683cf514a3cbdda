#include <algorithm>
#include <array>
#include <cmath>

#include "engine/core/geometry.h"
#include "engine/fields/image_stress.h"
#include "engine/forces/forces.h"
#include "engine/forces/segment_rule.h"

namespace epidis {
namespace {

/// The unit vector from an exit point to the point of the line that lies `reach` along it.
Vector3 inward_direction(const Line& line, const std::vector<double>& arcs, const Exit& exit, double reach) {
  const double arc = exit.node == 0 ? std::min(reach, arcs.back() / 2) : std::max(arcs.back() - reach, arcs.back() / 2);
  const std::size_t segment = std::ranges::upper_bound(arcs, arc) - arcs.begin() - 1;
  const Vector3 point = line.nodes[segment].position + line.chord(segment).normalized() * (arc - arcs[segment]);
  return (point - line.nodes[exit.node].position).normalized();
}

/// Lothe's force less the mirror image's, at unit distance along a straight line that enters the crystal along ξ.
Vector3 force_beyond_mirror(const Medium& medium, const Vector3& burgers, const Vector3& tangent,
                            const Vector3& normal) {
  const LineEnergy energy = medium.line_energy(burgers, tangent);
  // (E cot t − dE/dt), for turning in any direction.
  const Vector3 lothe = normal_part(energy.tension - energy.energy / tangent.dot(normal) * normal, tangent);

  constexpr double far = 1e5;
  const Vector3 mirrored = tangent - 2 * tangent.dot(normal) * normal;
  const std::array<Segment, 2> rays{
      {{far * mirrored, Vector3::Zero(), burgers}, {Vector3::Zero(), far * tangent, burgers}}};
  const FieldPoint point{tangent, 0.01};
  Distortion distortion;
  medium.distortion(rays, {&point, 1}, {&distortion, 1});
  return lothe - peach_koehler(medium.stiffness().stress(distortion), burgers, tangent);
}

/// How much of the force at unit distance the stress that the nodes carry lacks, at `distance` from the exit.
double missing_share(double distance, double core_radius, const Surroundings& surroundings) {
  const double radius = surroundings.exit_radius, singular = 1 / std::max(distance, core_radius);
  // Near a facet the nodes carry the stress at the exit radius, and on a flat surface only its smooth part.
  return surroundings.stack.shape ? std::max(singular - 1 / radius, 0.0) : exit_weight(distance, radius) * singular;
}

}  // namespace

void add_exit_force(const Line& line, const Surroundings& surroundings, LineForces& result) {
  const std::vector<double> arcs = line.arc_lengths();
  for (const Exit& exit : exits_of(line)) {
    const Vector3 inward = inward_direction(line, arcs, exit, surroundings.exit_radius);
    const Footing& footing = line.nodes[exit.node].footing;
    const double slope = inward.dot(footing.normal);
    // Along the surface both forces diverge, and their difference is lost in rounding and the cut-off.
    if (std::abs(slope) < 0.02 || footing.in_groove) continue;
    const Material& material = *surroundings.stack.slab_at(line.nodes[exit.node].position).material;
    const Vector3 strength = force_beyond_mirror(surroundings.media.of(material),
                                                 exit.node == 0 ? line.burgers : -line.burgers, inward, footing.normal);
    const double radius = core_of(line, material).radius;
    for (std::size_t segment = 0; segment < line.segment_count(); ++segment) {
      const double length = arcs[segment + 1] - arcs[segment];
      if (std::abs(arcs[segment] - arcs[exit.node]) - length > 2 * surroundings.exit_radius) continue;
      const Vector3 force = length * normal_part(strength, line.chord(segment) / length);
      // The image force turns with the line, the more so the flatter that lies.
      const double nearest =
          std::min(std::abs(arcs[segment] - arcs[exit.node]), std::abs(arcs[segment + 1] - arcs[exit.node]));
      result.tensions[segment] *=
          1 + exit_weight(nearest, surroundings.exit_radius) * std::min(1 / (slope * slope) - 1, 10.0);
      for (const auto& [at, weight] : segment_rule(length / radius)) {
        const double distance = std::abs(arcs[segment] + at * length - arcs[exit.node]);
        result.add(segment, at, weight * missing_share(distance, radius, surroundings) * force);
      }
    }
  }
}

}  // namespace epidis
