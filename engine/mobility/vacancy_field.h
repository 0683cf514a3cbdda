#pragma once

#include <cmath>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/mobility/vacancy_grid.h"

namespace epidis {

/// Volumes of vacancies in the periodic cell. `held + owed` changes only by `from_lines + from_surfaces`.
struct VacancyBudget {
  double held = 0;
  double owed = 0;  ///< See `VacancyCell::owed`.
  double from_lines = 0;
  double from_surfaces = 0;  ///< By diffusion, growth and etching.
};

/// What a `VacancyField` needs to go on from the end of a move.
struct VacancyState {
  std::vector<VacancyCell> cells;  ///< Only their heights, capacities, contents and debts count.
  double surface = 0;
  double time = 0;
  double from_lines = 0;
  double from_surfaces = 0;
  double lag_integral = 0;
};

/// A volume of vacancies that a line has given to the crystal.
struct Emission {
  double height = 0;
  double volume = 0;
};

/// What the nodes emit in a time step that ends with their present potentials.
[[nodiscard]] std::vector<Emission> emissions_of(const Network& network, const Stack& stack, const Physics& physics,
                                                 double time_step);

/// The vacancies in the crystal (Eq. 18), as their lateral mean at each height, and their osmotic force (Eq. 19).
///
/// The crystal holds so few that it could not bear one step's exchange at a lagged concentration. So `prepare` solves
/// for the concentration at the end of the coming step, with the lines responding to it, and `advance` then books what
/// they really emitted. The difference between the two bounds the next step.
class VacancyField {
 public:
  /// `problem` must outlive the field.
  explicit VacancyField(const Problem& problem);

  /// Sets each node's `ambient_potential` for a move that starts `elapsed` into `problem.steps[step_index]`.
  void prepare(Network& network, const Stack& stack, std::size_t step_index, double elapsed);
  /// For the move that has been prepared.
  [[nodiscard]] double longest_step() const { return longest_step_; }
  /// Whether it can move the lines noticeably.
  [[nodiscard]] bool matters() const { return matters_; }
  /// Takes up the emissions of the move, and diffuses. `network` and `stack` are as at its end.
  void advance(const Network& network, std::span<const Emission> emissions, const Stack& stack, double time_step);

  /// The mean of c/c₀ over the film, or with no film over the top cell size of the substrate. None without a field.
  [[nodiscard]] std::optional<double> mean_supersaturation(const Stack& stack) const;
  [[nodiscard]] VacancyBudget budget() const;
  [[nodiscard]] std::vector<std::string> warnings() const;

  [[nodiscard]] VacancyState state() const;
  /// `stack` is as it was for that state.
  void restore(VacancyState state, const Stack& stack);
  /// The rest of what it knows: its pace, and the prepared move.
  template <class Archive>
  void serialize(Archive& archive) {
    archive(start_temperature_, horizon_, accurate_step_, matters_, longest_step_);
  }

 private:
  /// The share of what is owed that falls due in a step of this length.
  [[nodiscard]] double repaid_in(double time_step) const;
  void adapt_step(const Network& network, const Stack& stack, const VacancyGrid& before, double time_step);

  const Problem& problem_;
  VacancyGrid grid_;
  bool has_data_;  ///< Whether any crystal of the job has a field.
  double duration_ = 0;
  double time_ = 0;
  double start_temperature_ = 0;  ///< Of the prepared move.
  double horizon_ = 0;            ///< How far ahead its forecast looked.
  double accurate_step_ = 0;
  bool matters_ = false;  ///< Whether the field is worth shortening a step for.
  double longest_step_ = INFINITY;
  double from_lines_ = 0, from_surfaces_ = 0;
  double lag_integral_ = 0;  ///< Of the forecasts' relative error, over time.
};

}  // namespace epidis
