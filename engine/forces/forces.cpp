#include "engine/forces/forces.h"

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
    add_background_pull(network[i], surroundings, results[i]);
  });
  if (surroundings.elastic || surroundings.stack.shape) add_elastic_forces(network, surroundings, results);
  return results;
}

}  // namespace epidis
