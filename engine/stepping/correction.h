#pragma once

#include <span>
#include <vector>

#include "engine/network/junctions.h"
#include "engine/stepping/node_equations.h"

namespace epidis {

/// By line, then by node.
using Corrections = std::vector<std::vector<Correction>>;

/// One round of Newton's method for the implicit step of the active nodes. Line tension, the Peierls threshold and
/// diffusion along the core are in its matrix, and so is an upper bound on the stiffness between near lines.
/// Throws `std::runtime_error` if the equations are singular.
[[nodiscard]] Corrections solve_corrections(const Network& lines, std::span<const Junction> junctions,
                                            std::span<const LineForces> forces, const Conditions& conditions);

/// Moves the nodes by as much of their corrections as can be trusted, and notes which are not yet settled. Returns the
/// farthest that any moved.
double apply_corrections(Network& lines, std::span<const Junction> junctions, const Corrections& corrections,
                         double refine);

}  // namespace epidis
