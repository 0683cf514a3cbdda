#pragma once

#include <vector>

#include "engine/network/line.h"

namespace epidis {

/// The segment of other dislocation that is nearest to a node.
struct Neighbour {
  double distance = 0;  ///< Half a cell if there is none nearer, and then the rest has no meaning.
  std::size_t line = 0;
  std::size_t segment = 0;
};

/// By line, then by node.
using Neighbours = std::vector<std::vector<Neighbour>>;

/// Periodic images count, and so does a part of the same line that has curled back.
[[nodiscard]] Neighbours nearest_neighbours(const Network& network, double cell_size);

}  // namespace epidis
