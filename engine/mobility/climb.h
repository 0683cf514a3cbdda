#pragma once

#include "engine/network/line.h"

namespace epidis {

/// How quickly point defects carry volume along a line and to and from it. Their chemical potential per volume is
/// μ = f / b_e, a stress. Neither rate depends on the line's character, so both hold for a screw.
struct ClimbRates {
  double pipe = 0;  ///< The flux of volume along the core is −pipe · ∂μ/∂s. It equals M_p b_e².
  double bulk = 0;  ///< The volume that a length of line trades with the crystal is bulk · μ. It equals M_b b_e².
};

/// `line_count` sets the distance at which the vacancies are in equilibrium: about half way to the next line.
[[nodiscard]] ClimbRates climb_rates(const Line& line, const Material& material, const Stack& stack,
                                     const Physics& physics, std::size_t line_count);

/// The length over which climb can bend a line of this tension and edge part: in `duration`, or, if that is shorter,
/// before a surface that grows at `growth_rate` has buried it.
[[nodiscard]] double climb_length(const ClimbRates& rates, double tension, double edge_part, double duration,
                                  double growth_rate);

}  // namespace epidis
