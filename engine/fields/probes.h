#pragma once

#include <span>
#include <vector>

#include "engine/fields/media.h"
#include "engine/network/line.h"

namespace epidis {

struct ProbeStresses {
  std::vector<Stress> stresses;
  bool coarsened = false;  ///< See `ImageField`.
};

/// The stress of the dislocations at each point.
[[nodiscard]] ProbeStresses dislocation_stress(const Network& network, const Stack& stack, const Media& media,
                                               double refine, std::span<const Vector3> points,
                                               ElasticSolver solver = ElasticSolver::spectral);

}  // namespace epidis
