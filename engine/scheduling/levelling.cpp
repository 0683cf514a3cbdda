#include "engine/scheduling/levelling.h"

#include <algorithm>
#include <cmath>

namespace epidis {

void level(Line& line, double from, const Stack& stack) {
  const double shift = stack.top() - from;
  if (shift == 0) return;
  // A misfit line must stay on its interface, so the change keeps to the top layer where that is thick enough.
  const double layer = from - stack.slabs.back().bottom, change = std::abs(shift);
  const double depth = std::min(std::clamp(layer, 2 * change, 20 * change), from - stack.bottom());
  for (Node& node : line.nodes) {
    double& z = node.position.z();
    z = z == from ? stack.top() : z + shift * std::max(1 - (from - z) / depth, 0.0);
  }
}

}  // namespace epidis
