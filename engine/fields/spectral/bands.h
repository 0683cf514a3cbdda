#pragma once

#include <vector>

#include "engine/fields/spectral/lanes.h"

namespace epidis::spectral {

/// Eight points of a square lattice of wave vectors, in units of its spacing.
struct alignas(64) ModeBatch {
  Lanes x;
  Lanes y;
  Lanes length;
};

/// The wave vectors that every band uses, shortest first. The field is real, so only one of ±k is there.
[[nodiscard]] const std::vector<ModeBatch>& mode_lattice();

/// What a field smoothed over `blur` has beyond one smoothed over `coarser_blur`. That is felt only within `range` of
/// its source, so any square of side `period` can stand in for the cell.
struct Band {
  double period = 0;
  double blur = 0;
  double coarser_blur = 0;  ///< Infinite for the lowest band, like its range. Its period is the cell.
  double range = 0;

  /// The band's share of a mode.
  [[nodiscard]] double weight(double wavenumber) const;
  /// How many points on a circle give the mean of the band's field there.
  [[nodiscard]] int samples_around(double radius) const;
};

/// Bands of at most an octave, lowest first. Their sum is the field at `resolved` or more from its singularities.
[[nodiscard]] std::vector<Band> make_bands(double cell_size, double resolved);

}  // namespace epidis::spectral
