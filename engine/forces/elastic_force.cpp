#include "engine/fields/direct_field.h"
#include "engine/forces/forces.h"
#include "engine/forces/segment_rule.h"

namespace epidis {
namespace {

struct Site {
  std::size_t line;
  std::size_t segment;
  QuadraturePoint place;
};

}  // namespace

void add_elastic_forces(const Network& network, const Surroundings& surroundings, std::vector<LineForces>& results) {
  const Stack& stack = surroundings.stack;
  std::vector<Site> sites;
  std::vector<FieldPoint> points;
  for (std::size_t index = 0; index < network.size(); ++index) {
    const Line& line = network[index];
    if (line.pinned) continue;
    for (std::size_t segment = 0; segment < line.segment_count(); ++segment) {
      const Vector3& start = line.nodes[segment].position;
      const Vector3 chord = line.chord(segment);
      const double radius = core_of(line, *stack.slab_at(start.z() + chord.z() / 2).material).radius;
      for (const QuadraturePoint& place : segment_rule(chord.norm() / radius)) {
        sites.push_back({index, segment, place});
        points.push_back({start + place.at * chord, radius});
      }
    }
  }

  const std::vector<Stress> stresses =
      DirectField(network, stack, surroundings.media, surroundings.refine).stress(points, surroundings.far_tables);
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const auto& [index, segment, place] = sites[i];
    const Line& line = network[index];
    const Stress stress =
        stresses[i] + interpolate(line.nodes[segment], line.nodes[segment + 1], place.at).image_stress;
    results[index].add(segment, place.at, place.weight * peach_koehler(stress, line.burgers, line.chord(segment)));
  }
}

}  // namespace epidis
