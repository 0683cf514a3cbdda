#pragma once

#include <span>
#include <vector>

#include "engine/fields/spectral/stroh.h"
#include "engine/fields/spectral/tiles.h"

namespace epidis::spectral {

/// A stress in Voigt order, in the first six lanes.
struct alignas(64) StressSum {
  Lanes voigt{};
};

/// The exact image field of a stack, for eight Fourier modes. In each region it is three waves that rise from the
/// bottom and three that fall from the top. Only decaying exponentials appear, so any thickness is stable.
class alignas(64) LayeredModes {
 public:
  /// Eliminates the stack's equations from the bottom up, for one entry of `mode_lattice`. `tables` has an entry for
  /// each region.
  LayeredModes(std::span<const Region> regions, std::span<const WaveTable* const> tables, double slowest_decay,
               const Band& band, std::size_t batch);

  /// Adds these modes' stress at each of the tile's targets.
  void add_stress(const Tile& tile, std::span<StressSum> sums);

  /// What the functions that do the work share.
  struct Layer {
    const Waves* waves;
    double bottom;
    double top;
    Triple rates;        ///< ikp.
    Triple crossing;     ///< e^(ikp × thickness).
    Block reflection;    ///< The rising waves that all below sends back for falling waves that reach the bottom,
    Block transmission;  ///< and the falling waves that these start in the layer below.
    Block top_slopes;    ///< The slope at the top for each falling wave, with its reflections.
    Block top_response;  ///< The falling waves that a force on the top plane starts.
    Triple rising;       ///< The amplitudes for the current tile, at the bottom,
    Triple falling;      ///< and at the top.
  };

  struct alignas(64) Modes {
    Lanes kx;
    Lanes ky;
    Lanes inverse_length;
    Lanes weight;
    Block bottom_response;  ///< The rising waves that a traction on the bottom of a plate starts.
    double depth;           ///< Over which the slowest of the waves is spent.
  };

 private:
  Modes modes_{};
  std::vector<Layer> layers_;
};

}  // namespace epidis::spectral
