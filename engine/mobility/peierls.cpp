#include "engine/mobility/peierls.h"

#include <cmath>
#include <numbers>

#include "engine/core/units.h"

namespace epidis {

using std::numbers::pi;

PeierlsStress::PeierlsStress(const Material& material, const LatticeVector& burgers, const LatticePlane& plane,
                             double temperature)
    : shear_modulus_(material.stiffness.shear_modulus()), poisson_ratio_(material.stiffness.poisson_ratio()) {
  const Lattice lattice = material.lattice(temperature);
  spacing_ratio_ = 1 / (lattice.reciprocal(plane).norm() * lattice.vector(burgers).norm());
  thermal_factor_ =
      std::exp(4 * pi * pi * lattice.atoms_per_volume() * units::boltzmann * temperature / (5 * shear_modulus_));
}

double PeierlsStress::at(double screw_part) const {
  const double width = thermal_factor_ * (1 - poisson_ratio_ * screw_part) / (1 - poisson_ratio_);
  return 2 * shear_modulus_ * width * std::exp(-2 * pi * spacing_ratio_ * width);
}

}  // namespace epidis
