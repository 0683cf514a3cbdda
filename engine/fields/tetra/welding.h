#pragma once

#include "engine/fields/tetra/outline.h"

namespace epidis::tetra {

/// Joins points that are within `tolerance` of each other, of a wall or of a link. Links that then run both ways in a
/// sheet cancel, and sheets with nothing left go.
void weld(Outline& outline, double tolerance);

/// Removes the points that only divide a straight edge.
void remove_straight_corners(Outline& outline);

}  // namespace epidis::tetra
