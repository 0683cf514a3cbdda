#include "engine/mobility/climb.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/core/units.h"

namespace epidis {

ClimbRates climb_rates(const Line& line, const Material& material, const Stack& stack, const Physics& physics,
                       std::size_t line_count) {
  using std::numbers::pi;
  const double thermal = units::boltzmann * stack.temperature;
  const double volume = material.atomic_volume;
  ClimbRates rates;
  if (physics.pipe_climb && material.pipe) {
    constexpr double kappa = 0.5;
    const double attempt_frequency = units::boltzmann * material.pipe->debye_temperature / units::planck;
    rates.pipe = 2 * attempt_frequency * kappa * material.lattice(stack.temperature).a * volume * volume *
                 std::exp(-material.pipe->activation / thermal) / thermal;
  }
  if (physics.bulk_climb && material.bulk) {
    const double formation =
        physics.bulk_diffusion == BulkDiffusionReading::vacancy ? material.bulk->vacancy_formation_energy : 0;
    const double self_diffusivity =
        material.bulk->prefactor * std::exp(-(material.bulk->activation + formation) / thermal);
    const double reach = stack.cell_size / std::sqrt(pi * static_cast<double>(line_count));
    const double logarithm = std::max(std::log(reach / core_of(line, material).radius), 1.0);
    rates.bulk = 2 * pi * volume * self_diffusivity / (thermal * logarithm);
  }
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
