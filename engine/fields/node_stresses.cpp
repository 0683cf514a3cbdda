#include "engine/fields/node_stresses.h"

#include <cmath>

#include "engine/core/geometry.h"
#include "engine/fields/image_stress.h"

namespace epidis {
namespace {

/// A circle on the surface around an exit point. The mean stress on it has this weight in the smooth part there.
struct Ring {
  double radius;
  double weight;
};

/// The line's own part of the field falls as 1/r along the surface, so a mix of two rings cancels it. A ring misses the
/// field of any other line that emerges inside it, so where there is little room a plain mean close by takes over.
std::vector<Ring> rings_for(double radius, double room) {
  const double mix = std::clamp((room / radius - 2.5) / 1.5, 0.0, 1.0), close_by = (1 - mix) / 3;
  std::vector<Ring> rings{
      {0.5 * radius, close_by}, {0.75 * radius, close_by}, {radius, close_by - mix}, {2 * radius, 2 * mix}};
  std::erase_if(rings, [](const Ring& ring) { return ring.weight == 0; });
  return rings;
}

/// An exit point, with the rings that the smooth part of the field is read from.
struct ExitZone {
  std::size_t line;
  std::size_t node;
  Vector3 centre;
  std::vector<Ring> rings;
};

std::vector<ExitZone> exit_zones(const Network& network, double radius, double cell_size) {
  std::vector<ExitZone> zones;
  for (std::size_t i = 0; i < network.size(); ++i) {
    for (const Exit& exit : exits_of(network[i])) {
      const Vector3& point = network[i].nodes[exit.node].position;
      zones.push_back({i, exit.node, point - cell_origin(point, cell_size), {}});
    }
  }
  // In order of x, an exit need look only at the next few for those that crowd it.
  std::ranges::stable_sort(zones, {}, [](const ExitZone& zone) { return zone.centre.x(); });
  std::vector<double> rooms(zones.size(), 4 * radius);
  for (std::size_t i = 0; i < zones.size(); ++i) {
    for (std::size_t j = (i + 1) % zones.size(); j != i; j = (j + 1) % zones.size()) {
      const Vector3 offset = zones[j].centre - zones[i].centre;
      if (offset.x() + (j < i ? cell_size : 0) > 4 * radius) break;
      for (const std::size_t k : {i, j}) rooms[k] = std::min(rooms[k], nearest_image(offset, cell_size).norm());
    }
  }
  for (std::size_t i = 0; i < zones.size(); ++i) zones[i].rings = rings_for(radius, rooms[i]);
  return zones;
}

/// The nodes at which the field is worked out. Along a line it changes on the scale of the distance to the nearest
/// surface or interface, so nodes that lie much closer together than that are left to interpolation.
std::vector<std::size_t> sampled_nodes(const Line& line, std::span<const Region> regions, double resolved,
                                       double refine) {
  constexpr double spacing = 0.1;         // Of that distance. Interpolation then changes a 1/s field by 0.25 %.
  constexpr double straightness = 0.999;  // The least ratio of a chord to its arc.
  const std::vector<double> arcs = line.arc_lengths();
  std::vector<std::size_t> sampled{0};
  for (std::size_t next = 2; next < line.nodes.size(); ++next) {
    const Vector3 &from = line.nodes[sampled.back()].position, &to = line.nodes[next].position;
    const std::size_t region = region_index(regions, from.z());
    const double distance = std::min(from.z() - regions[region].bottom, regions[region].top - from.z());
    const double arc = arcs[next] - arcs[sampled.back()];
    if (arc > spacing * std::max(distance / refine, resolved) || (to - from).norm() < straightness * arc ||
        region_index(regions, to.z()) != region || region_index(regions, line.nodes[next - 1].position.z()) != region) {
      sampled.push_back(next - 1);
    }
  }
  sampled.push_back(line.nodes.size() - 1);
  return sampled;
}

/// At every node, from the `values` at those sampled.
std::vector<Stress> interpolated(const Line& line, std::span<const std::size_t> sampled,
                                 std::span<const Stress> values) {
  const std::vector<double> arcs = line.arc_lengths();
  std::vector<Stress> stresses{values[0]};
  for (std::size_t k = 1; k < sampled.size(); ++k) {
    const std::size_t from = sampled[k - 1], to = sampled[k];
    for (std::size_t i = from + 1; i < to; ++i) {
      stresses.emplace_back(values[k - 1] +
                            (arcs[i] - arcs[from]) / (arcs[to] - arcs[from]) * (values[k] - values[k - 1]));
    }
    stresses.push_back(values[k]);
  }
  return stresses;
}

/// Near the exit, puts the smooth part in place of the field. `means` are those on the zone's rings.
void smooth_exit(const Line& line, const ExitZone& zone, double radius, std::span<const Stress> means,
                 std::span<Stress> stresses) {
  Stress smooth = Stress::Zero();
  for (std::size_t i = 0; i < zone.rings.size(); ++i) smooth += zone.rings[i].weight * means[i];
  const std::vector<double> arcs = line.arc_lengths();
  for (std::size_t i = 0; i < stresses.size(); ++i) {
    stresses[i] += exit_weight(std::abs(arcs[i] - arcs[zone.node]), radius) * (smooth - stresses[i]);
  }
}

}  // namespace

std::vector<std::vector<Stress>> node_stresses(const Network& network, const ImageField& field,
                                               std::span<const Region> regions, double cell_size, double refine) {
  const double radius = field.resolved_beyond();
  const std::vector<ExitZone> zones = exit_zones(network, radius, cell_size);
  std::vector<std::vector<std::size_t>> sampled;
  std::vector<Spot> spots;
  for (const Line& line : network) {
    sampled.push_back(sampled_nodes(line, regions, radius, refine));
    for (const std::size_t node : sampled.back()) spots.push_back({line.nodes[node].position});
  }
  for (const ExitZone& zone : zones) {
    for (const Ring& ring : zone.rings) spots.push_back({zone.centre, ring.radius});
  }

  const std::vector<Stress> values = field.stress(spots);
  std::span<const Stress> unused = values;
  std::vector<std::vector<Stress>> stresses;
  for (std::size_t i = 0; i < network.size(); ++i) {
    stresses.push_back(interpolated(network[i], sampled[i], unused));
    unused = unused.subspan(sampled[i].size());
  }
  for (const ExitZone& zone : zones) {
    smooth_exit(network[zone.line], zone, radius, unused, stresses[zone.line]);
    unused = unused.subspan(zone.rings.size());
  }
  return stresses;
}

}  // namespace epidis
