#include "engine/mobility/vacancy_diffusion.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace epidis {
namespace {

/// Solves leak · x + (flow to both neighbours) = source in each cell. A capacity can be 1e-16 of the conductances
/// beside it, which a general solver would round away, so this elimination keeps the two apart and never subtracts.
std::vector<double> solve_ladder(std::span<const VacancyCell> cells, std::vector<double> leak,
                                 std::vector<double> source) {
  for (std::size_t i = 0; i + 1 < cells.size(); ++i) {
    const double passed = cells[i].conductance / (leak[i] + cells[i].conductance);
    leak[i + 1] += passed * leak[i];
    source[i + 1] += passed * source[i];
  }
  double above = 0;
  for (std::size_t i = cells.size(); i-- > 0;) {
    above = source[i] = (source[i] + cells[i].conductance * above) / (leak[i] + cells[i].conductance);
  }
  return source;
}

/// c/c₀ − 1 after the step. A cell that would turn negative is held at zero by a stiff penalty.
std::vector<double> solve_excess(std::span<const VacancyCell> cells, std::span<const double> volumes,
                                 double time_step) {
  constexpr double stiffness = 1e6;
  std::vector<double> excess(cells.size(), 0.0), leak(cells.size()), source(cells.size());
  // The set of held cells can only shrink after the first pass, so this many passes are enough.
  for (std::size_t pass = 0; pass <= cells.size(); ++pass) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      leak[i] = cells[i].capacity / time_step + cells[i].to_surface;
      source[i] = (volumes[i] - cells[i].capacity) / time_step;
      if (excess[i] >= -1) continue;
      const double penalty = stiffness * (leak[i] + cells[i].conductance + (i > 0 ? cells[i - 1].conductance : 0));
      leak[i] += penalty;
      source[i] -= penalty;
    }
    const std::vector<double> last = std::exchange(excess, solve_ladder(cells, leak, source));
    if (std::ranges::equal(last, excess, [](double a, double b) { return (a < -1) == (b < -1); })) break;
  }
  for (double& value : excess) value = std::max(value, -1.0);
  return excess;
}

}  // namespace

std::vector<double> forecast_log_saturation(std::span<const VacancyCell> cells, std::span<const LineExchange> lines,
                                            double time_step, double repaid) {
  // A forecast that has not converged by then shows up in the caller's measure of its error.
  constexpr int iteration_limit = 100;
  std::vector<double> saturation(cells.size(), 1.0), leak(cells.size()), source(cells.size());
  for (int iteration = 0; iteration < iteration_limit; ++iteration) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const VacancyCell& cell = cells[i];
      leak[i] = cell.capacity / time_step + cell.to_surface + lines[i].uptake / saturation[i];
      source[i] = (cell.content + repaid * cell.owed) / time_step + cell.to_surface + lines[i].emission;
      if (lines[i].uptake > 0) source[i] += lines[i].uptake * (1 - std::log(saturation[i]));
    }
    const std::vector<double> next = solve_ladder(cells, leak, source);
    double change = 0;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      // Where Newton's step would pass zero, it is taken in the logarithm.
      const double stepped = next[i] > 0 ? next[i] : saturation[i] * std::exp(next[i] / saturation[i] - 1);
      const double last = std::exchange(saturation[i], std::max(stepped, least_vacancy_fraction));
      if (lines[i].uptake > 0) change = std::max(change, std::abs(saturation[i] / last - 1));
    }
    if (change < 1e-5) break;
  }
  for (double& value : saturation) value = std::log(value);
  return saturation;
}

double diffuse(std::span<VacancyCell> cells, std::span<const double> emitted, double time_step, double repaid) {
  std::vector<double> volumes(cells.size());
  for (std::size_t i = 0; i < cells.size(); ++i) volumes[i] = cells[i].content + repaid * cells[i].owed + emitted[i];
  const std::vector<double> excess = solve_excess(cells, volumes, time_step);

  double supplied = 0, from_below = 0;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    VacancyCell& cell = cells[i];
    const double from_surface = -time_step * cell.to_surface * excess[i];
    const double upward = i + 1 < cells.size() ? time_step * cell.conductance * (excess[i] - excess[i + 1]) : 0;
    const double held = cell.content + cell.owed + (emitted[i] + from_surface + from_below - upward);
    cell.content = cell.capacity * std::max(1 + excess[i], least_vacancy_fraction);
    cell.owed = held - cell.content;
    supplied += from_surface;
    from_below = upward;
  }
  return supplied;
}

}  // namespace epidis
