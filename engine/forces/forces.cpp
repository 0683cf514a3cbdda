#include "engine/forces/forces.h"

#include <algorithm>
#include <stdexcept>

#include "engine/core/parallel.h"

namespace epidis {

std::vector<LineForces> total_forces(const Network& network, const Surroundings& surroundings) {
  std::vector<LineForces> results(network.begin(), network.end());
  for_each_index(network.size(), [&](std::size_t i) {
    (surroundings.stack.shape ? add_applied_force_in_shape : add_applied_force)(network[i], surroundings.stack,
                                                                                results[i]);
    add_core_force(network[i], surroundings, results[i]);
    if (!surroundings.elastic) return;
    add_exit_force(network[i], surroundings, results[i]);
    add_neighbour_springs(network[i], surroundings.stack, results[i]);
  });
  if (surroundings.elastic || surroundings.stack.shape) add_elastic_forces(network, surroundings, results);
  for (const LineForces& line : results) {
    if (!std::ranges::all_of(line.forces, [](const Vector3& force) { return force.allFinite(); })) {
      throw std::runtime_error("a force on a line is not a finite number");
    }
  }
  return results;
}

}  // namespace epidis
