#pragma once

#include <span>
#include <vector>

#include "engine/core/units.h"
#include "engine/network/line.h"

namespace epidis {

/// kT/V, which turns ln(c/c₀) into a potential.
[[nodiscard]] inline double thermal_stress(const Material& material, double temperature) {
  return units::boltzmann * temperature / material.atomic_volume;
}

/// A node that trades vacancies with the crystal.
struct Trader {
  std::size_t line;
  std::size_t node;
  const Material* material;
  double rate;  ///< Volume per time and per difference in potential.
};

[[nodiscard]] std::vector<Trader> traders_in(const Network& network, const Stack& stack, const Physics& physics,
                                             double temperature);

/// Whether exchange with the crystal could move any line by a picometre in `duration`.
[[nodiscard]] bool climb_is_noticeable(const Network& network, std::span<const Trader> traders, double duration);

}  // namespace epidis
