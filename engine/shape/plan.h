#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/core/algebra.h"

namespace epidis {

/// The points x with normal·x ≤ distance, in cell axes. The normal is a unit vector.
struct HalfSpace {
  Vector3 normal;
  double distance = 0;
  std::string name{};  ///< Of the facet, as the job writes it, for messages.
};

/// A convex body, which repeats with the cell. One that is open along x or y is a stripe.
using Body = std::vector<HalfSpace>;

/// Only the part above the starting stack counts.
struct Island {
  int layer = 0;
  Body body;
};

/// It takes the place of the top of the starting stack, so the crystal in its windows is flush with it. It bears no
/// load, and the crystal that touches it neither grows nor is etched.
struct Mask {
  double thickness = 0;
  /// Upright prisms. With none, the windows are the footprints of the islands and pits.
  std::vector<Body> pattern;
  bool pattern_covers = false;  ///< Whether the prisms are the mask, and not its windows.
};

struct FacetRate {
  Vector3 normal;   ///< Out of the crystal.
  double rate = 0;  ///< Not negative, in an etch too.
};

/// What one step of the recipe does to the surface. With no rate it is an anneal.
struct SurfaceStep {
  double duration = 0;
  std::optional<int> layer;  ///< What grows. Without it the step etches.
  std::vector<FacetRate> rates;
  /// In place of `rates`: for every facet that there is, and for the walls of a window that the crystal leaves.
  std::optional<double> common_rate;
  bool strips_mask = false;  ///< Before it starts.
};

/// All that decides the shape of the crystal. Layers are numbered from 0, the substrate, in the order in which they
/// come: those of the starting stack, the islands' materials, and then one for each step that grows.
struct ShapePlan {
  double cell_size = 0;
  std::optional<double> plate_thickness;
  std::vector<double> tops{0};  ///< Of the substrate and of each layer of the starting stack.
  std::vector<Island> islands;
  std::vector<Body> pits;  ///< Taken out of the starting stack.
  std::optional<Mask> mask;
  std::vector<SurfaceStep> steps;
};

}  // namespace epidis
