#include "client/fit/descent.h"

#include <cminpack.h>

#include <algorithm>
#include <cmath>
#include <exception>

namespace epidis::fit {
namespace {

Point shifted(Point point, std::size_t coordinate, double distance) {
  point[coordinate] += distance;
  return snapped(point);
}

bool is_near(const Point& first, const Point& second) {
  return std::ranges::equal(first, second, [](double a, double b) { return std::abs(a - b) <= Secants::reach / 2; });
}

/// One call of MINPACK's lmder, which knows no bounds. It sees the residuals of the nearest point within them.
class Descent {
 public:
  Descent(const Landscape& landscape, const Point& start)
      : landscape_(landscape),
        start_(start),
        best_(start),
        // MINPACK wants at least as many residuals as unknowns, so zeros follow.
        rows_(std::max(landscape.weights.residuals(landscape.trials.at(start).mean()).size(), start.size())) {}

  /// Returns whether it has to start again from `best`, having stepped over a bound.
  bool run() {
    constexpr double least_gain = 1e-6, first_radius = 0.5;
    constexpr int own_scales = 2;
    const int m = static_cast<int>(rows_), n = static_cast<int>(start_.size());
    const std::vector<double> row(n), column(m);
    // The unknown is the step from the start, since MINPACK measures its first radius against the unknown's size.
    auto step = row, scales = std::vector<double>(n, 1), qtf = row, work1 = row, work2 = row, work3 = row;
    auto residuals = column, jacobian = std::vector<double>(rows_ * start_.size()), work4 = column;
    std::vector<int> pivots(n);
    int evaluations = 0, jacobians = 0;
    lmder(&Descent::callback, this, m, n, step.data(), residuals.data(), jacobian.data(), m, least_gain, resolution, 0,
          12 + 4 * n, scales.data(), own_scales, first_radius, 0, &evaluations, &jacobians, pivots.data(), qtf.data(),
          work1.data(), work2.data(), work3.data(), work4.data());
    if (error_) std::rethrow_exception(error_);
    return left_bounds_;
  }

  [[nodiscard]] const Point& best() const { return best_; }

 private:
  /// An exception must not pass through C.
  static int callback(void* data, int, int, const double* step, double* residuals, double* jacobian, int, int wanted) {
    Descent& self = *static_cast<Descent*>(data);
    try {
      Point point = self.start_;
      for (std::size_t i = 0; i < point.size(); ++i) point[i] += step[i];
      if (wanted == 2) return self.fill_jacobian(point, jacobian) ? 0 : -1;
      self.fill_residuals(snapped(point), residuals);
      return 0;
    } catch (...) {
      self.error_ = std::current_exception();
      return -1;
    }
  }

  void fill_residuals(const Point& point, double* residuals) {
    const Trial& trial = landscape_.trials.at(point);
    std::fill_n(residuals, rows_, 0);
    if (trial.failed()) {
      // Worse than the start, so that the step is refused and the next is shorter.
      residuals[0] = 2 * std::sqrt(landscape_.chi_square(start_)) + 1;
      return;
    }
    std::ranges::copy(landscape_.weights.residuals(trial.mean()), residuals);
    if (landscape_.chi_square(point) < landscape_.chi_square(best_)) best_ = point;
  }

  /// Returns whether to go on.
  bool fill_jacobian(const Point& raw, double* jacobian) {
    // A gain of this much in χ² is a step of a seventh of a standard deviation.
    constexpr double negligible = 0.02;
    left_bounds_ = std::ranges::any_of(raw, [](double x) { return x < -resolution || x > 1 + resolution; });
    if (left_bounds_) return false;
    const LinearModel model = landscape_.linearised(snapped(raw));
    const auto [goal, lowest] = model.minimum();
    const double spread = lowest / std::max(1.0, landscape_.weights.degrees_of_freedom());
    const double scale = landscape_.weights.degrees_of_freedom() > 0 ? std::max(1.0, spread) : 1;
    if (goal == model.origin || squared_norm(model.residuals) - lowest < negligible * scale) return false;

    std::fill_n(jacobian, rows_ * raw.size(), 0);
    for (std::size_t i = 0; i < raw.size(); ++i) {
      const bool held_by_bound = goal[i] == model.origin[i] && (goal[i] == 0 || goal[i] == 1);
      if (!held_by_bound) std::ranges::copy(model.slopes[i], jacobian + i * rows_);
    }
    return true;
  }

  const Landscape& landscape_;
  Point start_;
  Point best_;
  std::size_t rows_;
  bool left_bounds_ = false;
  std::exception_ptr error_;
};

}  // namespace

const std::vector<Values>& Secants::at(const Point& point) {
  for (const auto& [known, slopes] : known_) {
    if (is_near(known, point)) return slopes;
  }
  std::vector<Point> ends;
  for (std::size_t i = 0; i < point.size(); ++i) {
    ends.insert(ends.end(), {shifted(point, i, -reach), shifted(point, i, reach)});
  }
  trials_.run(ends);
  std::vector<Values> slopes(point.size());
  for (std::size_t i = 0; i < point.size(); ++i) {
    for (const double distance : {reach, 4 * reach, 1.0}) {
      slopes[i] = slope(point, i, distance);
      if (squared_norm(slopes[i]) > 0) break;
    }
  }
  return known_[point] = std::move(slopes);
}

Values Secants::slope(const Point& point, std::size_t coordinate, double distance) {
  Point low = shifted(point, coordinate, -distance), high = shifted(point, coordinate, distance);
  trials_.run({low, high});
  if (trials_.at(low).failed()) low = point;
  if (trials_.at(high).failed()) high = point;
  return (trials_.at(high).mean() - trials_.at(low).mean()) / std::max(resolution, high[coordinate] - low[coordinate]);
}

LinearModel Landscape::linearised(const Point& point) const {
  const Values prediction = trials.at(point).mean();
  LinearModel model{point, weights.residuals(prediction), secants.at(point)};
  for (Values& slope : model.slopes) slope = weights.response_at(prediction, slope);
  return model;
}

Point Landscape::best_point() const {
  const auto height = [&](const auto& entry) { return weights.chi_square(entry.second); };
  return std::ranges::min_element(trials.all(), {}, height)->first;
}

Point descend(const Landscape& landscape, const Point& start) {
  Point point = start;
  for (std::size_t call = 0; call <= 2 * start.size(); ++call) {
    Descent descent(landscape, point);
    const bool again = descent.run();
    point = descent.best();
    if (!again) break;
  }
  return point;
}

}  // namespace epidis::fit
