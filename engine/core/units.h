#pragma once

/// The engine's one system of units: nm, s, K, GPa and radians.
/// It follows that force is in nN, force per length in N/m, and energy in nN·nm (1e-18 J).
/// Multiply by a constant below on the way in, and divide by it on the way out.

#include <numbers>

namespace epidis::units {

inline constexpr double angstrom = 0.1;
inline constexpr double micrometre = 1e3;
inline constexpr double centimetre = 1e7;
inline constexpr double metre = 1e9;
inline constexpr double hour = 3600;
inline constexpr double megapascal = 1e-3;
inline constexpr double electronvolt = 0.1602176634;
inline constexpr double degree = std::numbers::pi / 180;
inline constexpr double percent = 0.01;

inline constexpr double boltzmann = 1.380649e-5;
inline constexpr double planck = 6.62607015e-16;

}  // namespace epidis::units
