#pragma once

/// The search, apart from what its points and targets stand for. Given the same trials it asks for the same points,
/// which is how an interrupted one resumes. The functions throw `std::runtime_error` if every first trial fails.

#include <vector>

#include "client/fit/intervals.h"

namespace epidis::fit {

/// Each further one triples the cost of `LinearModel::minimum`.
inline constexpr std::size_t max_parameters = 6;

struct Fit {
  Point best;
  Weights weights;
  double chi_square = 0;
  /// The variances were multiplied by these: for scatter beyond the uncertainties, and for residuals that follow one
  /// another along a trace.
  double excess_scatter = 1;
  double correlation = 1;
  double allowance = 0;             ///< The rise of χ² at the ends of the intervals.
  std::vector<Interval> intervals;  ///< At 95 %.
  bool converged = true;

  /// False if the residuals are too large to be chance.
  [[nodiscard]] bool agrees() const;
};

[[nodiscard]] Fit fit_measurements(Trials& trials, std::size_t parameters, const std::vector<Target>& targets);

struct Recipe {
  Point best;
  Weights weights;  ///< Its uncertainties are the tolerances.
  /// How far each coordinate may move alone before the goals shift by their tolerances. Infinite without an effect.
  std::vector<double> leeway;
  std::vector<bool> met;  ///< For each goal.
};

/// A goal without a tolerance gets 1 % of the range that its quantity spans within the bounds.
[[nodiscard]] Recipe find_recipe(Trials& trials, std::size_t parameters, std::vector<Target> goals);

}  // namespace epidis::fit
