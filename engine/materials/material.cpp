#include "engine/materials/material.h"

#include <numbers>

namespace epidis {

Lattice Material::lattice(double temperature) const {
  Lattice mixed{.structure = structure};
  for (const Constituent& part : constituents) {
    mixed.a += part.fraction * part.a.at(temperature);
    mixed.c += part.fraction * part.c.at(temperature);
  }
  return mixed;
}

Core Material::core(BurgersType type, double burgers_length) const {
  const auto index = static_cast<std::size_t>(type);
  const double elastic_energy = stiffness.shear_modulus() * burgers_length * burgers_length / (4 * std::numbers::pi);
  Core mixed;
  for (const Constituent& part : constituents) {
    mixed.radius += part.fraction * part.core_radius[index].value_or(burgers_length);
    mixed.energy += part.fraction * part.core_energy[index].value_or(elastic_energy);
  }
  return mixed;
}

}  // namespace epidis
