#include "engine/materials/expansion.h"

#include <cmath>
#include <numbers>

namespace epidis {
namespace {

/// The Debye function (3/x³) ∫₀ˣ t³/(eᵗ − 1) dt, to 1e-13.
double debye_function(double x) {
  const double x2 = x * x;
  if (x < 0.5) {
    return 1 - 3 * x / 8 +
           x2 * (1. / 20 + x2 * (-1. / 1680 + x2 * (1. / 90720 + x2 * (-1. / 4435200 + x2 / 207567360))));
  }
  // The integral to infinity, less its tail, which expands in powers of e^(−x).
  double integral = std::pow(std::numbers::pi, 4) / 15;
  const double ratio = std::exp(-x);
  double power = ratio;
  for (int k = 1; power > 1e-15; ++k, power *= ratio) {
    const double y = 1. / k;
    integral -= power * y * (x2 * x + y * (3 * x2 + y * (6 * x + 6 * y)));
  }
  return 3 * integral / (x2 * x);
}

/// The integral of the coefficient: from 0 K for the Debye term, as its fits are defined, and from 300 K otherwise.
double thermal_strain(const LatticeParameter& law, double temperature) {
  double strain = law.debye_temperature > 0
                      ? law.plateau * temperature * debye_function(law.debye_temperature / temperature)
                      : law.plateau * (temperature - room_temperature);
  strain += law.slope * (temperature * temperature - room_temperature * room_temperature) / 2;
  if (law.decay > 0) {
    strain += law.plateau * std::exp(law.decay * (law.onset - room_temperature)) *
              std::expm1(law.decay * (room_temperature - temperature)) / law.decay;
  }
  return strain;
}

}  // namespace

double LatticeParameter::at(double temperature) const {
  return at_room_temperature *
         ((1 + thermal_strain(*this, temperature)) / (1 + thermal_strain(*this, room_temperature)));
}

}  // namespace epidis
