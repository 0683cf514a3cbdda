#include "engine/forces/forces.h"

namespace epidis {

std::vector<LineForces> total_forces(const Network& network, const Surroundings& surroundings) {
  std::vector<LineForces> results(network.begin(), network.end());
#pragma omp parallel for schedule(dynamic) if (network.size() > 1)
  for (std::size_t i = 0; i < network.size(); ++i) {
    add_applied_force(network[i], surroundings.stack, results[i]);
    add_core_force(network[i], surroundings, results[i]);
    if (surroundings.elastic) add_exit_force(network[i], surroundings, results[i]);
  }
  if (surroundings.elastic) add_elastic_forces(network, surroundings, results);
  return results;
}

}  // namespace epidis
