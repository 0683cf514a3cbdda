#pragma once

#include <vector>

#include "engine/network/line.h"

namespace epidis {

/// Gives each active node its `clearance`: how near the segments on either side of it come to other dislocation, up to
/// half a cell. Periodic images count, and so do a part of the same line that has curled back and what runs on down
/// from an anchor.
void measure_clearances(Network& network, double cell_size);

/// A point of a line.
struct Place {
  std::size_t line = 0;
  std::size_t segment = 0;
  double fraction = 0;

  [[nodiscard]] Vector3 position(const Network& network) const {
    return network[line].nodes[segment].position + fraction * network[line].chord(segment);
  }
};

/// Where two segments are nearest to each other.
struct Contact {
  Place first;
  Place second;
  double distance = 0;
};

/// Each pair of segments, not both inactive, that come within `reach` of each other, the nearest pair first.
[[nodiscard]] std::vector<Contact> contacts_within(const Network& network, double reach, double cell_size);

}  // namespace epidis
