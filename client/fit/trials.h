#pragma once

#include <functional>
#include <map>
#include <string>
#include <valarray>
#include <vector>

namespace epidis::fit {

/// A coordinate for each parameter, from 0 at its lower bound to 1 at its upper.
using Point = std::vector<double>;
using Values = std::valarray<double>;

/// The finest step of a coordinate.
inline constexpr double resolution = 1e-6;

/// The nearest point that is within the bounds and a whole number of steps from them.
[[nodiscard]] Point snapped(Point point);

[[nodiscard]] inline double squared_norm(const Values& values) { return (values * values).sum(); }

/// What the simulation says at one point.
struct Trial {
  std::vector<Values> by_seed;  ///< A value for each target.
  std::string failure{};        ///< Why there are none.

  [[nodiscard]] bool failed() const { return by_seed.empty(); }
  [[nodiscard]] Values mean() const;
  /// The outer products of these sum to the covariance of the mean. None with one seed.
  [[nodiscard]] std::vector<Values> deviations() const;
};

/// Runs the jobs of several points side by side.
using Model = std::function<std::vector<Trial>(const std::vector<Point>&)>;

/// Every point that has been tried. None runs twice.
class Trials {
 public:
  explicit Trials(Model model) : model_(std::move(model)) {}

  void run(const std::vector<Point>& points);
  [[nodiscard]] const Trial& at(const Point& point);
  [[nodiscard]] const std::map<Point, Trial>& all() const { return trials_; }

 private:
  Model model_;
  std::map<Point, Trial> trials_;
};

}  // namespace epidis::fit
