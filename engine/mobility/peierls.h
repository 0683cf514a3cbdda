#pragma once

#include "engine/materials/material.h"

namespace epidis {

/// The resolved shear stress that a line needs to glide on one slip system at one temperature (Eq. 20–21).
class PeierlsStress {
 public:
  PeierlsStress(const Material& material, const LatticeVector& burgers, const LatticePlane& plane, double temperature);

  /// `screw_part` is cos² of the angle between the line and its Burgers vector.
  [[nodiscard]] double at(double screw_part) const;

 private:
  double shear_modulus_;
  double poisson_ratio_;
  double spacing_ratio_;   ///< The spacing of the planes over |b|.
  double thermal_factor_;  ///< ω.
};

}  // namespace epidis
