#pragma once

#include <vector>

#include "client/fit/linear_model.h"
#include "client/fit/weights.h"

namespace epidis::fit {

/// The slopes of the predictions, from secants wide enough to span the simulation's noise and steps.
class Secants {
 public:
  /// How far a secant reaches to either side, unless nothing changes over that distance.
  static constexpr double reach = 0.05;

  explicit Secants(Trials& trials) : trials_(trials) {}

  /// One for each coordinate. Those of a point nearby serve again. The trial at `point` must not have failed.
  [[nodiscard]] const std::vector<Values>& at(const Point& point);

 private:
  [[nodiscard]] Values slope(const Point& point, std::size_t coordinate, double distance);

  Trials& trials_;
  std::map<Point, std::vector<Values>> known_;
};

/// What the search and the intervals work on.
struct Landscape {
  Trials& trials;
  Secants& secants;
  Weights weights;

  [[nodiscard]] double chi_square(const Point& point) const { return weights.chi_square(trials.at(point)); }
  [[nodiscard]] LinearModel linearised(const Point& point) const;
  /// Of all that have been tried.
  [[nodiscard]] Point best_point() const;
};

/// Goes downhill with MINPACK's Levenberg-Marquardt method, within the bounds, until little more can be gained.
[[nodiscard]] Point descend(const Landscape& landscape, const Point& start);

}  // namespace epidis::fit
