#pragma once

#include <optional>
#include <vector>

#include "client/fit/trials.h"

namespace epidis::fit {

enum class Relation { equal, below, above };

/// A number that the simulation should give: a measurement or a goal.
struct Target {
  double value = 0;
  std::optional<double> uncertainty{};  ///< One standard deviation, or a goal's tolerance.
  int kind = 0;                         ///< Targets of one kind without an uncertainty scatter alike.
  std::optional<int> trace{};           ///< The points of a trace share a number, and are listed in order.
  bool free_offset = false;             ///< The whole trace may be off by a constant.
  Relation relation = Relation::equal;
};

/// Turns predictions into residuals that are independent and have unit variance, so that their squares sum to χ².
class Weights {
 public:
  /// Missing uncertainties are estimated from the scatter about `reference`, to which `fitted` values were fitted.
  /// The outer products of `noise` sum to the covariance of the simulation's own error.
  Weights(std::vector<Target> targets, const Values& reference, const std::vector<Values>& noise, std::size_t fitted);

  [[nodiscard]] Values residuals(const Values& prediction) const { return response(misses(prediction)); }
  /// How the residuals change with the prediction.
  [[nodiscard]] Values response(const Values& change) const;
  /// The same at `prediction`, where an inequality that holds does not respond.
  [[nodiscard]] Values response_at(const Values& prediction, Values change) const;
  /// Infinite if the trial failed.
  [[nodiscard]] double chi_square(const Trial& trial) const;

  /// Stated or estimated, for each target.
  [[nodiscard]] const Values& uncertainties() const { return uncertainties_; }
  /// For each target, the constant that its trace is best shifted by to meet the measurements.
  [[nodiscard]] Values offsets(const Values& prediction) const;
  /// Zero if there are no more targets than unknowns.
  [[nodiscard]] double degrees_of_freedom() const { return degrees_of_freedom_; }

 private:
  [[nodiscard]] Values misses(const Values& prediction) const;
  void estimate_missing_uncertainties(const Values& reference);
  [[nodiscard]] Values without_nuisances(Values values) const;
  void add_nuisance(const Values& change, std::optional<std::size_t> slot);

  std::vector<Target> targets_;
  Values uncertainties_;
  double degrees_of_freedom_ = 0;
  /// The residuals of the targets are followed by one for each part of the noise: its amplitude, whose prior is normal.
  std::size_t size_;
  /// An orthonormal basis of what the offsets and the noise can do to the residuals.
  std::vector<Values> nuisances_;
};

}  // namespace epidis::fit
