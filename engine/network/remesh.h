#pragma once

#include "engine/network/line.h"

namespace epidis {

/// How long the segments of one line should be.
struct Spacing {
  double at_top = 0;        ///< Where the line meets the top surface.
  double at_facet = 0;      ///< Where it meets a facet that does not let its end climb.
  double at_interface = 0;  ///< Where it crosses an interface or meets the bottom.
  double finest = 0;        ///< The least that curvature and neighbours may ask for.
  double coarsest = 0;
  double sag = 0;                 ///< How far a segment may stray from the curve that it stands for.
  double turn = 0;                ///< The angle between neighbouring segments.
  double growth = 0;              ///< How quickly the length may change along the line,
  double growth_at_top = growth;  ///< and going down from the top surface.
};

/// Splits segments that are too long and merges those that are too short. Neither sweeps any net area, so neither
/// amounts to climb. The nodes must have their `clearance`, and those that are not active stay.
void remesh(Line& line, const Spacing& spacing, const Stack& stack);

}  // namespace epidis
