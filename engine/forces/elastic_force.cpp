#include "engine/core/parallel.h"
#include "engine/fields/network_field.h"
#include "engine/forces/forces.h"
#include "engine/forces/segment_rule.h"

namespace epidis {
namespace {

/// Fewer lines are not worth handing to another thread.
constexpr std::size_t chunk_size = 4;

struct Site {
  std::size_t segment;
  QuadraturePoint place;
  FieldPoint point;
};

std::vector<Site> sites_on(const Network& network, std::size_t index, const Surroundings& surroundings) {
  const Line& line = network[index];
  const Stack& stack = surroundings.stack;
  std::vector<Site> sites;
  if (line.pinned) return sites;
  for (std::size_t segment = 0; segment < line.segment_count(); ++segment) {
    const Vector3& start = line.nodes[segment].position;
    const Vector3 chord = line.chord(segment);
    const double radius = core_of(line, *stack.slab_at(Vector3(start + chord / 2)).material).radius;
    for (const QuadraturePoint& place : segment_rule(chord.norm() / radius)) {
      sites.push_back({segment, place, {start + place.at * chord, radius}});
    }
  }
  return sites;
}

void add_forces(const Line& line, std::span<const Site> sites, std::span<const Stress> stresses, LineForces& result) {
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const std::size_t segment = sites[i].segment;
    const auto [at, weight] = sites[i].place;
    const Node &from = line.nodes[segment], &to = line.nodes[segment + 1];
    const Stress carried = (1 - at) * from.image_stress + at * to.image_stress;
    result.add(segment, at, weight * peach_koehler(stresses[i] + carried, line.burgers, line.chord(segment)));
  }
}

}  // namespace

void add_elastic_forces(const Network& network, const Surroundings& surroundings, std::vector<LineForces>& results) {
  std::vector<std::vector<Site>> sites(network.size());
  for_each_index(network.size(), chunk_size, [&](std::size_t i) { sites[i] = sites_on(network, i, surroundings); });

  std::vector<std::size_t> firsts{0};
  for (const std::vector<Site>& on_line : sites) firsts.push_back(firsts.back() + on_line.size());
  std::vector<FieldPoint> points;
  points.reserve(firsts.back());
  for (const std::vector<Site>& on_line : sites) {
    for (const Site& site : on_line) points.push_back(site.point);
  }

  std::vector<Stress> stresses(points.size(), Stress::Zero());
  if (surroundings.elastic && !points.empty()) {
    stresses = surroundings.field
                   ? surroundings.field(points)
                   : NetworkField(surroundings.media, surroundings.refine).stress(network, surroundings.stack, points);
  }
  for_each_index(network.size(), chunk_size, [&](std::size_t i) {
    add_forces(network[i], sites[i], std::span(stresses).subspan(firsts[i]), results[i]);
  });
}

}  // namespace epidis
