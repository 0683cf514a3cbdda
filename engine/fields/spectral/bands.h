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

/// The wave vectors that the bands use, shortest first. The field is real, so only one of ±k is there.
[[nodiscard]] const std::vector<ModeBatch>& mode_lattice();

/// Where the sums are cut off.
struct Precision {
  /// In lattice spacings. It should make the period of an octave over three ranges: one for the points, and one on
  /// either side for their sources.
  int lattice_radius;
  double filter_end;  ///< The wavenumber, times the blur, at which the filter ends.
  double
      range_in_blurs;  ///< At a distance r, smoothing changes the field of a line by about 120 (blur / r)⁶ of itself.
  double spent_exponent;  ///< A wave counts as gone once it has decayed by e to this power.
  double straightening;   ///< A band takes for a line any chord that strays from it by this fraction of the blur.

  /// How many entries of `mode_lattice` it needs.
  [[nodiscard]] std::size_t batch_count() const;
};

/// For probes, and for a `refine` above 1.
inline constexpr Precision fine_precision{26, 3.6, 7, 10, 0.01};
/// For the stress that nodes carry, which is allowed to lag by far more than this errs.
inline constexpr Precision quick_precision{16, 3.1, 4.7, 6, 0.03};

/// What a field smoothed over `blur` has beyond one smoothed over `coarser_blur`. That is felt only within `range` of
/// its source, so any square of side `period` can stand in for the cell.
struct Band {
  double period = 0;
  double blur = 0;
  double coarser_blur = 0;  ///< Infinite for the lowest band, like its range. Its period is the cell.
  double range = 0;
  Precision precision{};

  /// The band's share of a mode.
  [[nodiscard]] double weight(double wavenumber) const;
  /// How many points on a circle give the mean of the band's field there.
  [[nodiscard]] int samples_around(double radius) const;
};

/// Bands of at most an octave, lowest first. Their sum is the field at `resolved` or more from its singularities.
[[nodiscard]] std::vector<Band> make_bands(double cell_size, double resolved, const Precision& precision);

}  // namespace epidis::spectral
