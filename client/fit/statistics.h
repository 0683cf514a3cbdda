#pragma once

/// What comes from Boost, whose headers are slow to compile.

#include <cstddef>
#include <vector>

namespace epidis::fit {

/// The half-width of a 95 % interval, in standard deviations that are known exactly.
inline constexpr double normal_95 = 1.959963984540054;

/// The same if the standard deviation is an estimate with this many degrees of freedom.
[[nodiscard]] double student_95(double degrees_of_freedom);

/// The chance of a χ² at least this large.
[[nodiscard]] double chance_of(double chi_square, double degrees_of_freedom);

/// The value below which this share of a standard normal distribution lies.
[[nodiscard]] double normal_quantile(double share);

/// The start of Sobol's sequence. If `count` is a power of two, each coordinate is in the middle of each of `count`
/// equal parts of (0, 1) once.
[[nodiscard]] std::vector<std::vector<double>> spread_points(std::size_t count, std::size_t dimensions);

}  // namespace epidis::fit
