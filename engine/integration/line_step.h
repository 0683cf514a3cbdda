#pragma once

#include <optional>
#include <vector>

#include "engine/forces/forces.h"
#include "engine/integration/resolution.h"

namespace epidis {

/// How a node moves along its line, which is no physical motion, and whether it may move across it.
enum class Role {
  fixed,       ///< An anchor.
  free,        ///< Moves only across the line.
  exit,        ///< Stays on a free surface.
  rides_next,  ///< Keeps its depth under the top surface by sliding toward the next node.
  rides_previous,
};

/// What stays the same through the stages of one time step.
struct LinePlan {
  LinePlan(const Line& line, const Moment& moment, std::size_t lines_in_cell);

  Resolution resolution;
  std::vector<Role> roles;
  std::size_t line_count;
};

/// One linearly implicit Euler step of a line from `from` to `to`: line tension, the Peierls threshold and diffusion
/// along the core are implicit, and the rest of `forces` is held. Returns nothing if the step is too long to solve.
[[nodiscard]] std::optional<Line> euler_step(const Line& line, const LinePlan& plan, const LineForces& forces,
                                             const Moment& from, const Moment& to);

}  // namespace epidis
