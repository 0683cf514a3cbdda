#pragma once

#include <optional>
#include <string>

#include "engine/crystal/lattice.h"
#include "engine/crystal/slip.h"
#include "engine/crystal/stiffness.h"

namespace epidis {

struct Core {
  double radius = 0;
  double energy = 0;  ///< Per length.
};

/// v = velocity · (τ / 1 MPa)^exponent · e^(−activation/kT) (Eq. 22).
struct GlideLaw {
  double velocity = 0;
  double exponent = 1;
  double activation = 0;
};

struct PipeDiffusion {
  double debye_temperature = 0;
  double activation = 0;
};

/// D = prefactor · e^(−activation/kT).
struct BulkDiffusion {
  double prefactor = 0;
  double activation = 0;
  double vacancy_formation_energy = 0;
};

/// The constants of one crystal or alloy, in the engine's units. A mechanism without constants does not act.
struct Material {
  std::string name;
  Structure structure = Structure::wurtzite;
  Stiffness stiffness;  ///< In crystal axes.
  double atomic_volume = 0;
  std::optional<GlideLaw> glide;
  std::optional<PipeDiffusion> pipe;
  std::optional<BulkDiffusion> bulk;

  [[nodiscard]] Lattice lattice(double temperature) const;
  /// The core of a line whose Burgers vector has this type and length.
  [[nodiscard]] Core core(BurgersType type, double burgers_length) const;
};

}  // namespace epidis
