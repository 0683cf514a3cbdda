#pragma once

#include "engine/network/line.h"

namespace epidis {

/// How quickly point defects carry volume along a line and to and from it. Their chemical potential per volume is
/// μ = f / b_e, a stress. Neither rate depends on the line's character, so both hold for a screw.
struct ClimbRates {
  double pipe = 0;  ///< The flux of volume along the core is −pipe · ∂μ/∂s. It equals M_p b_e².
  double bulk = 0;  ///< A length of line gives the crystal bulk · (μ − ambient μ) of volume. It equals M_b b_e².
};

/// The vacancies' diffusivity times their equilibrium fraction.
[[nodiscard]] double self_diffusivity(const BulkDiffusion& data, BulkDiffusionReading reading, double temperature);

/// The distance between lines, were they on a square lattice. In a faceted crystal, that between the sites of the
/// `VacancyLattice`, each of which has the value that a line in it gives at a fifth of that distance.
[[nodiscard]] double line_spacing(const Stack& stack, std::size_t line_count);

/// `ClimbRates::bulk`, among lines that are `spacing` apart.
[[nodiscard]] double bulk_rate(const Line& line, const Material& material, double temperature, const Physics& physics,
                               double spacing);

/// `line_count` sets the distance at which the vacancy field takes over from a line's own: see `bulk_rate`.
[[nodiscard]] ClimbRates climb_rates(const Line& line, const Material& material, const Stack& stack,
                                     const Physics& physics, std::size_t line_count);

/// The length over which climb can bend a line of this tension and edge part: in `duration`, or, if that is shorter,
/// before a surface that grows at `growth_rate` has buried it.
[[nodiscard]] double climb_length(const ClimbRates& rates, double tension, double edge_part, double duration,
                                  double growth_rate);

}  // namespace epidis
