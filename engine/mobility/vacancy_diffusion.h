#pragma once

#include <span>
#include <vector>

#include "engine/mobility/vacancy_grid.h"

namespace epidis {

/// The lines in one cell. They emit `emission − uptake · ln(c/c₀)` of volume per time.
struct LineExchange {
  double emission = 0;
  double uptake = 0;
};

/// ln(c/c₀) in each cell after a backward Euler step in which the lines respond to it.
/// The share `repaid` of what the cells owe falls due in the step.
[[nodiscard]] std::vector<double> forecast_log_saturation(std::span<const VacancyCell> cells,
                                                          std::span<const LineExchange> lines, double time_step,
                                                          double repaid);

/// A backward Euler step in which the cells receive exactly `emitted`. Returns the volume that the surfaces supplied.
double diffuse(std::span<VacancyCell> cells, std::span<const double> emitted, double time_step, double repaid);

}  // namespace epidis
