#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "engine/crystal/lattice.h"
#include "engine/crystal/slip.h"
#include "engine/crystal/stiffness.h"
#include "engine/materials/expansion.h"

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
  double relaxation_volume = 0;  ///< Of a vacancy. It may be zero or negative.
};

/// One crystal's share in a material, with the constants that are mixed only when they are asked for.
struct Constituent {
  double fraction = 1;
  LatticeParameter a;
  LatticeParameter c;
  /// By `BurgersType`. Without a value the radius is |b| and the energy μb²/4π.
  std::array<std::optional<double>, 3> core_radius;
  std::array<std::optional<double>, 3> core_energy;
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
  std::vector<Constituent> constituents;

  [[nodiscard]] Lattice lattice(double temperature) const;
  /// The core of a line whose Burgers vector has this type and length.
  [[nodiscard]] Core core(BurgersType type, double burgers_length) const;
};

}  // namespace epidis
