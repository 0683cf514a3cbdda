#include "engine/mobility/climb.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/core/units.h"
#include "engine/mobility/vacancy_lattice.h"

namespace epidis {

double self_diffusivity(const BulkDiffusion& data, BulkDiffusionReading reading, double temperature) {
  const double formation = reading == BulkDiffusionReading::vacancy ? data.vacancy_formation_energy : 0;
  return data.prefactor * std::exp(-(data.activation + formation) / (units::boltzmann * temperature));
}

double line_spacing(const Stack& stack, std::size_t line_count) {
  if (stack.shape) return stack.cell_size / VacancyLattice::sites_across;
  return stack.cell_size / std::sqrt(static_cast<double>(line_count));
}

double bulk_rate(const Line& line, const Material& material, double temperature, const Physics& physics,
                 double spacing) {
  if (!physics.bulk_climb || !material.bulk) return 0;
  // The vacancy field carries the lateral mean, so the logarithm must stop where a line's own field falls to that mean.
  // That is at 0.16 spacings for a row of level lines, and at 0.26 for a square lattice of upright ones.
  constexpr double reach = 0.2;
  const double logarithm = std::max(std::log(reach * spacing / core_of(line, material).radius), 1.0);
  const double diffusivity = self_diffusivity(*material.bulk, physics.bulk_diffusion, temperature);
  return 2 * std::numbers::pi * material.atomic_volume * diffusivity / (units::boltzmann * temperature * logarithm);
}

ClimbRates climb_rates(const Line& line, const Material& material, const Stack& stack, const Physics& physics,
                       std::size_t line_count) {
  const double thermal = units::boltzmann * stack.temperature;
  const double volume = material.atomic_volume;
  ClimbRates rates;
  if (physics.pipe_climb && material.pipe) {
    constexpr double kappa = 0.5;
    const double attempt_frequency = units::boltzmann * material.pipe->debye_temperature / units::planck;
    rates.pipe = 2 * attempt_frequency * kappa * material.lattice(stack.temperature).a * volume * volume *
                 std::exp(-material.pipe->activation / thermal) / thermal;
  }
  rates.bulk = bulk_rate(line, material, stack.temperature, physics, line_spacing(stack, line_count));
  return rates;
}

double climb_length(const ClimbRates& rates, double tension, double edge_part, double duration, double growth_rate) {
  const double pipe = rates.pipe * tension / (edge_part * edge_part);
  const double bulk = rates.bulk * tension / (edge_part * edge_part);
  const double in_time = std::max(std::pow(pipe * duration, 0.25), std::sqrt(bulk * duration));
  if (growth_rate == 0) return in_time;
  return std::min(in_time, std::max(std::cbrt(pipe / growth_rate), bulk / growth_rate));
}

}  // namespace epidis
