#pragma once

#include <vector>

#include "engine/crystal/stiffness.h"
#include "engine/fields/spectral/lanes.h"

namespace epidis::spectral {

/// Stroh's three solutions e^(ik (m·x + p z)) that decay upward, for eight lateral directions m. Their complex
/// conjugates, with the same k, decay downward. The state on a plane is the slope ∂u/∂m and the traction.
struct Waves {
  Triple roots;     ///< p, with Im p > 0.
  Block slopes;     ///< A column for each wave.
  Block tractions;  ///< The stresses xz, yz and zz.
  Block in_plane;   ///< The stresses xx, yy and xy.
  Block inverse_slopes;
  Block impedance;  ///< From slope to traction.
  /// A piece of line dl gives each wave the amplitude (dl·(z × m) `from_level` + dl·z `from_upright`) b.
  Block from_level;
  Block from_upright;
};

/// The waves of one crystal. They depend on the direction of k alone, so one table serves every band.
struct WaveTable {
  explicit WaveTable(const Stiffness& stiffness);

  std::vector<Waves> batches;  ///< As in `mode_lattice`.
  double slowest_decay = 1;    ///< The least Im p, or 1 if that is less.
};

}  // namespace epidis::spectral
