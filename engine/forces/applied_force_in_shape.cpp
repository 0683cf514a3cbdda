#include <algorithm>

#include "engine/forces/spread_stress.h"

namespace epidis {
namespace {

/// Any axis that crosses the interface will do to give a line there a place of rest.
SpreadStress spread_stress(const Stack& stack, const Vector3& point, double width) {
  for (const int axis : {2, 0, 1}) {
    const Vector3 across = Vector3::Unit(axis), low = point - width / 2 * across, high = point + width / 2 * across;
    const Stress &below = stack.slab_at(low).stress, &above = stack.slab_at(high).stress;
    if (below == above) continue;
    const double share = stack.share_in_first_slab(low, high);
    return {share * below + (1 - share) * above, (above - below) / width, across};
  }
  return {stack.slab_at(point).stress};
}

/// The fractions of a segment that part the places where the stress is uniform from those where it changes.
std::vector<double> breaks(const Stack& stack, const Vector3& start, const Vector3& end, double width) {
  if (stack.slab_at(start).stress == stack.slab_at(end).stress) return {0, 1};
  const double crossing = stack.share_in_first_slab(start, end), reach = width / (2 * (end - start).norm());
  return {0, std::max(crossing - reach, 0.0), std::min(crossing + reach, 1.0), 1};
}

}  // namespace

void add_applied_force_in_shape(const Line& line, const Stack& stack, LineForces& result) {
  static const std::vector<QuadraturePoint> rule = gauss_rule(2);
  const bool uniform =
      std::ranges::all_of(stack.slabs, [&](const Slab& slab) { return slab.stress == stack.slabs[0].stress; });
  const double width = core_of(line, *stack.slabs.front().material).radius;
  for (std::size_t segment = 0; segment < line.segment_count(); ++segment) {
    const Vector3 &start = line.nodes[segment].position, chord = line.chord(segment);
    if (uniform) {
      result.add(segment, 0.5, peach_koehler(stack.slabs[0].stress, line.burgers, chord));
      continue;
    }
    const std::vector<double> fractions = breaks(stack, start, start + chord, width);
    for (std::size_t part = 0; part + 1 < fractions.size(); ++part) {
      const double span = fractions[part + 1] - fractions[part];
      for (const auto& [at, weight] : rule) {
        const double fraction = fractions[part] + at * span;
        add_spread_force(line, segment, {fraction, weight * span},
                         spread_stress(stack, start + fraction * chord, width), result);
      }
    }
  }
}

}  // namespace epidis
