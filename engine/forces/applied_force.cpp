#include <algorithm>
#include <cmath>

#include "engine/forces/spread_stress.h"

namespace epidis {
namespace {

SpreadStress spread_stress(const Stack& stack, double z, double width) {
  const double centre = std::clamp(z, stack.bottom(), stack.top());
  const double low = std::max(centre - width / 2, stack.bottom()), high = std::min(centre + width / 2, stack.top());
  const std::size_t first = stack.slab_index(low), last = stack.slab_index(high);
  SpreadStress spread;
  for (std::size_t i = first; i <= last; ++i) {
    const Slab& slab = stack.slabs[i];
    spread.mean += slab.stress * (std::min(high, slab.top) - std::max(low, slab.bottom)) / (high - low);
  }
  spread.slope = (stack.slabs[last].stress - stack.slabs[first].stress) / width;
  return spread;
}

/// The fractions of a segment between which the spread stress is linear, from 0 to 1.
std::vector<double> breaks(const Stack& stack, double from, double to, double width) {
  std::vector<double> fractions{0, 1};
  const std::size_t last = stack.slab_index(std::max(from, to) + width);
  for (std::size_t i = stack.slab_index(std::min(from, to) - width); i < last; ++i) {
    for (const double side : {-width / 2, width / 2}) {
      const double fraction = (stack.slabs[i].top + side - from) / (to - from);
      if (fraction > 0 && fraction < 1) fractions.push_back(fraction);
    }
  }
  std::ranges::sort(fractions);
  return fractions;
}

}  // namespace

void add_applied_force(const Line& line, const Stack& stack, LineForces& result) {
  static const std::vector<QuadraturePoint> rule = gauss_rule(2);
  const double width = core_of(line, *stack.slabs.front().material).radius;
  for (std::size_t segment = 0; segment < line.segment_count(); ++segment) {
    const Vector3 chord = line.chord(segment);
    const double from = line.nodes[segment].position.z();
    const std::vector<double> fractions = breaks(stack, from, from + chord.z(), width);
    for (std::size_t part = 0; part + 1 < fractions.size(); ++part) {
      const double span = fractions[part + 1] - fractions[part];
      for (const auto& [at, weight] : rule) {
        const double fraction = fractions[part] + at * span;
        add_spread_force(line, segment, {fraction, weight * span},
                         spread_stress(stack, from + fraction * chord.z(), width), result);
      }
    }
  }
}

}  // namespace epidis
