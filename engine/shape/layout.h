#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/shape/piece.h"
#include "engine/shape/plan.h"

namespace epidis::faceted {

/// A checked plan, in which normals that ought to be equal, opposite or along an axis are exactly so.
struct Layout {
  double cell_size = 0;
  std::optional<double> plate_bottom;
  std::vector<double> tops;
  std::vector<Piece> islands;
  std::vector<Filling> island_layers;
  std::vector<Piece> pits;
  std::optional<Range> mask_levels;
  std::vector<Piece> pattern;
  bool pattern_covers = false;
  std::vector<SurfaceStep> steps;
  /// The facets of the islands and pits, with normals out of the crystal.
  std::vector<HalfSpace> named_facets;

  [[nodiscard]] double lowest() const { return plate_bottom.value_or(-infinity); }
};

/// Throws `ShapeError`.
[[nodiscard]] Layout check_plan(const ShapePlan& plan);

}  // namespace epidis::faceted
