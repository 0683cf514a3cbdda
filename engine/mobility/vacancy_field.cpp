#include "engine/mobility/vacancy_field.h"

#include <algorithm>
#include <set>
#include <utility>

#include "engine/core/units.h"
#include "engine/mobility/climb.h"
#include "engine/mobility/traders.h"
#include "engine/mobility/vacancy_diffusion.h"

namespace epidis {
namespace {

/// The relative error allowed in the concentration that a step holds fixed.
constexpr double tolerance = 0.01;
/// Errors are measured against the departure of c/c₀ from 1, or against this if that is smaller.
constexpr double least_departure = 0.01;
/// A jump in the forces makes an error that no shorter step removes. So where there are lines, the field never asks for
/// a step shorter than this share of the time gone by.
constexpr double shortest_share = 0.01;

std::vector<const Material*> materials_of(const Problem& problem) {
  std::vector<const Material*> materials{&problem.sample.substrate};
  const auto add = [&](const Layer& layer) {
    if (layer.slices.empty()) materials.push_back(&layer.material);
    for (const Slice& slice : layer.slices) materials.push_back(&slice.material);
  };
  std::ranges::for_each(problem.sample.layers, add);
  for (const Step& step : problem.steps) {
    if (step.layer) add(*step.layer);
  }
  return materials;
}

void set_ambient(Network& network, std::span<const Trader> traders, const VacancyGrid& grid, double temperature,
                 double horizon, double repaid) {
  std::vector<LineExchange> exchange(grid.cells.size());
  for (const Trader& trader : traders) {
    const Node& node = network[trader.line].nodes[trader.node];
    for (const auto& [cell, weight] : grid.shares(node.position.z())) {
      exchange[cell].emission += weight * trader.rate * node.potential;
      exchange[cell].uptake += weight * trader.rate * thermal_stress(*trader.material, temperature);
    }
  }
  const std::vector<double> logarithms = forecast_log_saturation(grid.cells, exchange, horizon, repaid);
  for (const Trader& trader : traders) {
    Node& node = network[trader.line].nodes[trader.node];
    for (const auto& [cell, weight] : grid.shares(node.position.z())) {
      node.ambient_potential += weight * thermal_stress(*trader.material, temperature) * logarithms[cell];
    }
  }
}

/// How deep under the surface the mean supersaturation reaches.
double averaged_depth(const Stack& stack) {
  const double film = stack.top() - stack.slabs.front().top;
  return film > 0 ? film : stack.cell_size;
}

std::optional<double> mean_saturation(const VacancyGrid& grid, const Stack& stack) {
  const double floor = stack.top() - averaged_depth(stack);
  double integral = 0, thickness = 0;
  for (const VacancyCell& cell : grid.cells) {
    const double height = std::max(cell.top - std::max(cell.bottom, floor), 0.0);
    integral += height * cell.saturation();
    thickness += height;
  }
  return thickness > 0 ? std::optional(integral / thickness) : std::nullopt;
}

}  // namespace

std::vector<Emission> emissions_of(const Network& network, const Stack& stack, const Physics& physics,
                                   double time_step) {
  std::vector<Emission> emissions;
  for (const Trader& trader : traders_in(network, stack, physics, stack.temperature)) {
    const Node& node = network[trader.line].nodes[trader.node];
    emissions.push_back({node.position.z(), time_step * trader.rate * (node.potential - node.ambient_potential)});
  }
  return emissions;
}

VacancyField::VacancyField(const Problem& problem)
    : problem_(problem),
      grid_(problem, make_network(problem.lines, problem.sample), starting_stack(problem.sample),
            problem.sample.temperature),
      has_data_(std::ranges::any_of(materials_of(problem), [](const Material* of) { return of->bulk.has_value(); })) {
  for (VacancyCell& cell : grid_.cells) cell.content *= problem.physics.supersaturation;
  for (const Step& step : problem.steps) duration_ += step.duration;
  // The first forecast knows nothing of the forces, so its step must count for little.
  if (!problem.steps.empty()) accurate_step_ = 1e-6 * problem.steps.front().duration;
}

void VacancyField::prepare(Network& network, const Stack& stack, std::size_t step_index, double elapsed) {
  if (!has_data_) return;
  const Step& step = problem_.steps[step_index];
  const Physics& physics = problem_.physics;
  const double refine = problem_.numerics.refine;
  const std::vector<Trader> present = traders_in(network, stack, physics, stack.temperature);
  matters_ = physics.supersaturation != 1 || climb_is_noticeable(network, present, step.duration);
  if (!present.empty()) accurate_step_ = std::max(accurate_step_, shortest_share * elapsed / refine);
  longest_step_ = matters_ ? accurate_step_ : INFINITY;

  // A forecast is stable for any shorter step, and no step passes a frame or changes the temperature by more than this.
  const double temperature_change = 10 / refine;
  horizon_ = std::min({longest_step_, step.duration - elapsed, duration_ / problem_.output.frames,
                       step.duration * temperature_change / std::abs(step.end_temperature - step.start_temperature)});
  start_temperature_ = stack.temperature;

  for (Line& line : network) {
    for (Node& node : line.nodes) node.ambient_potential = 0;
  }
  if (present.empty()) return;
  const Stack ahead = stack_during(problem_.sample, problem_.steps, step_index, elapsed + horizon_);
  const double temperature = (stack.temperature + ahead.temperature) / 2;
  VacancyGrid grid(problem_, network, ahead, temperature);
  if (grid.cells.empty()) return;
  grid.inherit(grid_);
  set_ambient(network, traders_in(network, stack, physics, temperature), grid, temperature, horizon_,
              repaid_in(horizon_));
  for (Line& line : network) {
    if (line.joined()) line.nodes.back().ambient_potential = line.nodes.front().ambient_potential;
  }
}

void VacancyField::advance(const Network& network, std::span<const Emission> emissions, const Stack& stack,
                           double time_step) {
  if (!has_data_) return;
  const VacancyGrid before =
      std::exchange(grid_, {problem_, network, stack, (start_temperature_ + stack.temperature) / 2});
  from_surfaces_ += grid_.inherit(before);
  std::vector<double> emitted(grid_.cells.size(), 0.0);
  for (const auto& [height, volume] : emissions) {
    from_lines_ += volume;
    if (grid_.cells.empty()) {
      // The last crystal with a field has just been etched away.
      from_surfaces_ -= volume;
      continue;
    }
    for (const auto& [cell, weight] : grid_.shares(height)) emitted[cell] += weight * volume;
  }
  from_surfaces_ += diffuse(grid_.cells, emitted, time_step, repaid_in(time_step));
  if (matters_) adapt_step(network, stack, before, time_step);
  time_ += time_step;
}

double VacancyField::repaid_in(double time_step) const {
  // Repaying a long step's debt in a short one would take an absurd osmotic force.
  return time_step / std::max({time_step, horizon_, shortest_share * time_});
}

void VacancyField::adapt_step(const Network& network, const Stack& stack, const VacancyGrid& before, double time_step) {
  double error = 0;
  if (!before.cells.empty() && !grid_.cells.empty()) {
    const double temperature = (start_temperature_ + stack.temperature) / 2;
    double lag = 0, drift = 0, departure = 0;
    for (const Trader& trader : traders_in(network, stack, problem_.physics, temperature)) {
      const Node& node = network[trader.line].nodes[trader.node];
      const double unit = thermal_stress(*trader.material, temperature);
      const double assumed = std::exp(node.ambient_potential / unit), found = grid_.saturation_at(node.position.z());
      const double drive = (node.potential - node.ambient_potential) / unit;
      lag += trader.rate * std::abs(found - assumed);
      drift += trader.rate * std::abs(found - before.saturation_at(node.position.z())) / 2;
      departure += trader.rate * (std::abs(assumed - 1) + std::abs(drive) + least_departure);
    }
    if (departure > 0) {
      error = std::max(lag, drift) / departure;
      lag_integral_ += time_step * std::min(lag / departure, 1.0);
    }
  }
  const std::optional<double> from = mean_saturation(before, stack), to = mean_saturation(grid_, stack);
  if (problem_.physics.supersaturation != 1 && from && to) {
    // Under a moving surface the mean can be steady while each part of the crystal changes.
    const double travel = std::abs(grid_.cells.back().top - before.cells.back().top) / averaged_depth(stack);
    const double change = std::max(std::abs(*to - *from), travel * std::abs(*to - 1));
    error = std::max(error, change / 2 / (std::abs(*to - 1) + least_departure));
  }
  const double wanted = time_step * tolerance / (problem_.numerics.refine * error);
  accurate_step_ = std::clamp(wanted, accurate_step_ / 2, 2 * accurate_step_);
  accurate_step_ = std::min(accurate_step_, duration_);
}

std::optional<double> VacancyField::mean_supersaturation(const Stack& stack) const {
  return mean_saturation(grid_, stack);
}

VacancyBudget VacancyField::budget() const {
  VacancyBudget budget{0, 0, from_lines_, from_surfaces_};
  for (const VacancyCell& cell : grid_.cells) {
    budget.held += cell.content;
    budget.owed += cell.owed;
  }
  return budget;
}

VacancyState VacancyField::state() const {
  return {grid_.cells, grid_.surface(), time_, from_lines_, from_surfaces_, lag_integral_};
}

void VacancyField::restore(VacancyState state, const Stack& stack) {
  for (VacancyCell& cell : state.cells) cell.material = stack.slab_at(cell.bottom).material;
  grid_ = {std::move(state.cells), state.surface};
  time_ = state.time;
  from_lines_ = state.from_lines;
  from_surfaces_ = state.from_surfaces;
  lag_integral_ = state.lag_integral;
}

std::vector<std::string> VacancyField::warnings() const {
  std::vector<std::string> warnings;
  std::set<std::string> without_data;
  for (const Slab& slab : starting_stack(problem_.sample).slabs) {
    if (!slab.material->bulk) without_data.insert(slab.layer_name());
  }
  if (problem_.physics.supersaturation != 1 && !without_data.empty()) {
    std::string names;
    for (const std::string& name : without_data) names += (names.empty() ? "" : ", ") + name;
    warnings.push_back("The supersaturation does not act in " + names +
                       ": a crystal without bulk diffusion constants has no vacancy field. Give them under "
                       "[materials].");
  }
  if (lag_integral_ > 10 * tolerance * duration_) {
    warnings.emplace_back(
        "The vacancy field could not follow the lines closely, so bulk climb and the supersaturation may be off by "
        "over 10 %. A larger `refine` helps.");
  }
  return warnings;
}

}  // namespace epidis
