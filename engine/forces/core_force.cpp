#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/forces/forces.h"

namespace epidis {
namespace {

/// A crystal anisotropic enough has directions of negative line tension, which would not steady the integrator.
Matrix3 positive_stiffness(const LineEnergy& energy, const Vector3& tangent) {
  const double mean = energy.stiffness.trace() / 2;
  const double least = mean - std::sqrt(std::max(energy.stiffness.squaredNorm() / 2 - mean * mean, 0.0));
  const double lift = std::max(0.2 * energy.energy - least, 0.0);
  return energy.stiffness + lift * (Matrix3::Identity() - tangent * tangent.transpose());
}

/// Calls `visit(slab, share)` for the slabs that a segment passes through.
template <class Visit>
void for_each_slab(const Stack& stack, const Vector3& start, const Vector3& end, const Visit& visit) {
  if (stack.shape) {
    const std::size_t first = stack.slab_index(start), last = stack.slab_index(end);
    const double share = first == last ? 1 : stack.share_in_first_slab(start, end);
    visit(stack.slabs[first], share);
    if (first != last) visit(stack.slabs[last], 1 - share);
    return;
  }
  const double low = std::min(start.z(), end.z()), high = std::max(start.z(), end.z());
  const std::size_t first = stack.slab_index(low), last = stack.slab_index(high);
  for (std::size_t i = first; i <= last; ++i) {
    const Slab& slab = stack.slabs[i];
    visit(slab, first == last ? 1 : ((i == last ? high : slab.top) - (i == first ? low : slab.bottom)) / (high - low));
  }
}

}  // namespace

double core_factor(const Line& line, const Material& material) {
  return 4 * std::numbers::pi * core_of(line, material).energy /
         (material.stiffness.shear_modulus() * line.burgers.squaredNorm());
}

void add_core_force(const Line& line, const Surroundings& surroundings, LineForces& result) {
  const Stack& stack = surroundings.stack;
  // The elastic self-force acts as a further tension of b·B·b ln(wavelength / core radius). Half of the largest such
  // value would keep the integrator stable.
  const double longest = std::min(line.arc_lengths().back(), stack.cell_size) / std::numbers::pi;
  const double radius = core_of(line, *stack.slabs.back().material).radius;
  const double elastic_factor = surroundings.elastic ? 0.75 * std::log(std::max(longest / radius, 2.0)) : 0;

  for (std::size_t segment = 0; segment < line.segment_count(); ++segment) {
    const Vector3 chord = line.chord(segment);
    const Vector3 tangent = chord.normalized();
    for_each_slab(stack, line.nodes[segment].position, line.nodes[segment + 1].position,
                  [&](const Slab& slab, double share) {
                    const LineEnergy energy = surroundings.media.of(*slab.material).line_energy(line.burgers, tangent);
                    const double factor = core_factor(line, *slab.material);
                    result.forces[segment] += share * factor * energy.tension;
                    result.forces[segment + 1] -= share * factor * energy.tension;
                    result.tensions[segment] +=
                        share * (factor + elastic_factor) / chord.norm() * positive_stiffness(energy, tangent);
                  });
  }
}

}  // namespace epidis
