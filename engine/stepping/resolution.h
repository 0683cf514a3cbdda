#pragma once

#include "engine/network/remesh.h"
#include "engine/stepping/moment.h"

namespace epidis {

/// The lengths that the discretisation of one line has to resolve.
struct Resolution {
  Spacing spacing;
  /// The depth over which climb bends the line under the top surface. Zero if it is far below an atomic spacing.
  double boundary_layer = 0;
  /// The nodes down to this depth move with the surface. They see a steady state, which allows long time steps.
  double riding_depth = 0;
};

[[nodiscard]] Resolution resolution_of(const Line& line, const Moment& moment, std::size_t line_count);

}  // namespace epidis
