#pragma once

#include <optional>
#include <string>
#include <vector>

#include "client/fit/experiment.h"
#include "client/fit/plot.h"
#include "client/fit/search.h"

namespace epidis::fit {

/// What was found for one parameter, in its own unit.
struct Estimate {
  const Parameter* parameter = nullptr;
  double coordinate = 0;
  /// One standard deviation, or for a goal the leeway. None unless the value is determined, or matters to the goal.
  std::optional<double> uncertainty{};
  std::optional<Interval> interval{};  ///< None for a goal.
  std::string remark{};                ///< A sentence, where the numbers alone would mislead.
};

/// One measurement or goal beside the simulation at the best values.
struct Comparison {
  const Measurement* measurement = nullptr;
  double uncertainty = 0;                  ///< Stated or estimated. For a goal, its tolerance.
  double simulated = 0;                    ///< With the offset.
  std::optional<double> standard_error{};  ///< Over the seeds.
  double offset = 0;
  std::optional<bool> met{};  ///< For a goal.
};

/// The outcome of a search. It points into the experiment.
struct Report {
  Point best;
  std::vector<Estimate> estimates{};
  std::vector<Comparison> comparisons{};
  std::optional<Fit> fit{};  ///< None for goals.
  std::vector<std::string> notes{};

  /// Whether the simulation agrees with the measurements, or meets every goal.
  [[nodiscard]] bool succeeded() const;
};

/// Throws `UsageError` if the measurements are too few to show their scatter, and some have no uncertainty.
void require_uncertainties(const Experiment& experiment);

[[nodiscard]] Report fit_report(const Experiment& experiment, Trials& trials);
[[nodiscard]] Report recipe_report(const Experiment& experiment, Trials& trials);

/// The measurements beside the simulation, then the trials against each parameter.
[[nodiscard]] std::vector<Panel> panels_of(const Report& report, const Experiment& experiment, const Trials& trials);

/// Its name, else what sets it apart, else nothing.
[[nodiscard]] std::string describe(const Wafer& wafer);

}  // namespace epidis::fit
