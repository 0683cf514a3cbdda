#include "engine/fields/node_stresses.h"

#include <cmath>

#include "engine/core/geometry.h"
#include "engine/fields/image_stress.h"
#include "engine/fields/sampling.h"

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
    // The field changes on the scale of the distance to the nearest surface or interface. At a tenth of that,
    // interpolation changes a 1/s field by 0.25 %.
    sampled.push_back(sampled_nodes(line, regions, [&](std::size_t node) {
      const double z = line.nodes[node].position.z();
      const Region& region = regions[region_index(regions, z)];
      return 0.1 * std::max(std::min(z - region.bottom, region.top - z) / refine, radius);
    }));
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
