#pragma once

#include <span>
#include <vector>

#include "engine/integration/resolution.h"
#include "engine/network/junctions.h"

namespace epidis {

/// How a node moves along its line, which is no physical motion, and whether it may move across it.
enum class Role {
  fixed,       ///< An anchor.
  resting,     ///< Left out of the step. See `Focus` and `Repose`.
  free,        ///< Moves only across the line.
  exit,        ///< Stays on a free surface.
  carried,     ///< Moves with the groove that it ends in.
  junction,    ///< Moves as one with the ends of other lines.
  rides_next,  ///< Keeps its depth under the top surface by sliding toward the next node.
  rides_previous,
};

struct LinePlan {
  Resolution resolution;
  std::vector<Role> roles;
  std::vector<double> rates;  ///< By node: of the surface that an exit or a rider keeps to.
  std::vector<bool> held;     ///< By node: see `StallGuard`.
  std::vector<double> paces;  ///< By node: how much faster than the clock it goes, to make up time. See `Repose`.
};

/// Lines that junctions tie together, or a lone line. Their equations are solved as one.
struct Cluster {
  std::vector<std::size_t> lines;
  std::vector<Junction> junctions;
};

/// How nodes that are off the clock get back to it. See `Repose`.
struct Pacing {
  double length = 0;            ///< That of the step at most.
  double most_pace = INFINITY;  ///< A node that would need more keeps to the clock, and goes on owing.
};

/// What stays the same through the stages of one time step.
struct StepPlan {
  StepPlan(const Network& network, const Moment& moment, std::size_t all_lines, std::span<const Vector3> held_points,
           std::vector<std::vector<bool>> out_of_focus, const Pacing& pacing);

  std::size_t line_count;  ///< In the whole cell.
  std::vector<LinePlan> lines;
  std::vector<Cluster> clusters;
  std::vector<std::vector<bool>> resting;  ///< Empty if none is.
};

}  // namespace epidis
