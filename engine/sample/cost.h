#pragma once

#include <optional>
#include <string>

#include "engine/sample/problem.h"

namespace epidis {

/// What a run has to get through, as far as its recipe tells. Lengths are in nm.
struct Workload {
  double threads = 0;        ///< Ends of lines on the surface.
  double start_length = 0;   ///< Of all lines.
  double grown_length = 0;   ///< Threads times the thickness that is grown or etched.
  double line_steps = 0;     ///< Lines times the steps of the recipe.
  double collisions = 0;     ///< Expected, of threads that lean as they grow or climb in an anneal.
  double misfit_length = 0;  ///< That gliding threads lay, and take up again when the strain turns.
  double facet_travel = 0;   ///< Of the leading facet, in cells. Zero for a flat crystal.
};

struct CostEstimate {
  Workload work;
  double seconds = 0;  ///< Of processor time on one thread.
  double bytes = 0;    ///< The worker's peak.
};

/// Rough, since time steps adapt to the motion, and which lines collide is a matter of chance.
[[nodiscard]] CostEstimate estimate_cost(const Problem& problem);

/// For a job that is unlikely to finish: why, and what to change.
[[nodiscard]] std::optional<std::string> cost_warning(const CostEstimate& cost);

}  // namespace epidis
