#pragma once

#include <vector>

#include "engine/network/line.h"

namespace epidis {

/// One end of a line.
struct Arm {
  std::size_t line = 0;
  bool at_start = true;

  [[nodiscard]] std::size_t node(const Network& network) const { return at_start ? 0 : network[line].segment_count(); }
  [[nodiscard]] const Vector3& position(const Network& network) const {
    return network[line].nodes[node(network)].position;
  }
  /// The Burgers vector with ξ pointing away from this end. Those of a junction's arms sum to zero.
  [[nodiscard]] Vector3 outward_indices(const Network& network) const {
    return (at_start ? 1 : -1) * network[line].indices.uvw;
  }
};

/// The line ends that meet at one point, or whole cells apart. Each line holds its own copy of that node.
using Junction = std::vector<Arm>;

[[nodiscard]] bool same_place(const Vector3& first, const Vector3& second, double cell_size);

[[nodiscard]] std::vector<Junction> junctions_of(const Network& network, double cell_size);

/// Makes one line of any two arms of a junction that continue each other's Burgers vector.
void join_through_junctions(Network& network, double cell_size);

}  // namespace epidis
