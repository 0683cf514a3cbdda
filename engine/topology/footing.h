#pragma once

#include "engine/network/line.h"

namespace epidis {

/// An end this close to a face lies on it.
inline constexpr double footing_tolerance = 1e-4;

/// Puts each end that belongs on the surface of a faceted crystal there, and gives it its kind and its `Footing`.
/// An end that the crystal has grown over runs on to the surface. No part of a line may be outside the crystal: see
/// `remove_escaped`. `longest_mirror` bounds `Footing::room`.
void settle_ends(Network& network, const Stack& stack, double longest_mirror);

}  // namespace epidis
