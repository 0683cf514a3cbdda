#include "client/fit/search.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <stdexcept>

#include "client/fit/statistics.h"

namespace epidis::fit {
namespace {

/// Tries points all over the box, and returns those that gave a result.
std::vector<Point> scan(Trials& trials, std::size_t parameters) {
  std::vector<Point> points{{0}, {0.25}, {0.5}, {0.75}, {1}};
  if (parameters > 1) points = spread_points(std::bit_ceil(4 * parameters), parameters);
  trials.run(points);
  const std::string failure = trials.at(points.front()).failure;
  std::erase_if(points, [&](const Point& point) { return trials.at(point).failed(); });
  if (points.empty()) throw std::runtime_error("no value within the bounds gives a result: " + failure);
  std::ranges::transform(points, points.begin(), snapped);
  return points;
}

double squared_distance(const Point& first, const Point& second) {
  return squared_norm(Values(first.data(), first.size()) - Values(second.data(), second.size()));
}

/// Whether `point` is lower than the points of the scan around it. At a bound, those are all on one side.
bool is_dip(const Point& point, std::vector<Point> others, const Landscape& landscape) {
  std::erase(others, point);
  std::ranges::stable_sort(others, {}, [&](const Point& other) { return squared_distance(point, other); });
  const auto on_bounds = std::ranges::count_if(point, [](double x) { return x == 0 || x == 1; });
  others.resize(std::min(others.size(), 2 * point.size() - on_bounds));
  const double own = landscape.chi_square(point);
  return std::ranges::all_of(others, [&](const Point& other) { return own < landscape.chi_square(other); });
}

/// Descends from the lowest point of the scan, and from the next dips, which may lead to other minima.
Point descend_from_dips(const Landscape& landscape, std::vector<Point> scanned) {
  constexpr int most_starts = 3;
  std::ranges::stable_sort(scanned, {}, [&](const Point& point) { return landscape.chi_square(point); });
  int starts = 0;
  for (const Point& point : scanned) {
    if (starts == most_starts || (starts > 0 && !is_dip(point, scanned, landscape))) continue;
    std::ignore = descend(landscape, point);
    ++starts;
  }
  return landscape.best_point();
}

/// The error of the discretisation changes erratically with the parameters, so second differences over tiny steps show
/// its size. The scatter between seeds holds it already.
std::vector<Values> roughness(Trials& trials, const Point& start) {
  constexpr double step = 0.001;
  std::vector<Point> line(5, start);
  for (std::size_t k = 1; k < line.size(); ++k) {
    for (std::size_t i = 0; i < start.size(); ++i) line[k][i] = line[k - 1][i] + (start[i] < 0.5 ? step : -step);
  }
  trials.run(line);
  if (std::ranges::any_of(line, [&](const Point& point) { return trials.at(point).failed(); })) return {};
  const auto at = [&](std::size_t k) { return trials.at(line[k]).mean(); };
  std::vector<Values> noise;
  // A second difference has six times the variance of a value, and there are three of them.
  for (std::size_t k = 1; k + 1 < line.size(); ++k) noise.emplace_back(at(k - 1) - 2.0 * at(k) + at(k + 1));
  for (Values& difference : noise) difference /= std::sqrt(6.0 * 3);
  return noise;
}

/// A few seeds may scatter little by chance, which Student's factor allows for.
std::vector<Values> seed_noise(const Trial& trial) {
  std::vector<Values> noise = trial.deviations();
  for (Values& deviation : noise) deviation *= student_95(static_cast<double>(noise.size()) - 1) / normal_95;
  return noise;
}

/// How many neighbours along the traces count as one measurement, if their residuals are a first-order autoregression.
double correlation_of(const Values& residuals, const std::vector<Target>& targets) {
  double products = 0, squares = 0, pairs = 0;
  for (std::size_t i = 1; i < targets.size(); ++i) {
    if (!targets[i].trace || targets[i].trace != targets[i - 1].trace) continue;
    products += residuals[i] * residuals[i - 1];
    squares += (residuals[i] * residuals[i] + residuals[i - 1] * residuals[i - 1]) / 2;
    ++pairs;
  }
  // Independent residuals stay below this 49 times in 50.
  if (squares == 0 || products / squares < 2 / std::sqrt(pairs)) return 1;
  return std::min((squares + products) / (squares - products), pairs + 1);
}

Fit assess(const Landscape& landscape, const Point& best, const std::vector<Target>& targets) {
  const Values residuals = landscape.weights.residuals(landscape.trials.at(best).mean());
  const double chi_square = squared_norm(residuals), freedom = landscape.weights.degrees_of_freedom();
  const double excess = freedom > 0 ? std::max(1.0, chi_square / freedom) : 1;
  const double correlation = correlation_of(residuals, targets);
  const bool stated = std::ranges::all_of(targets, [](const Target& target) { return target.uncertainty.has_value(); });
  const double reach = stated ? normal_95 : student_95(std::max(1.0, freedom / correlation));
  const double allowance = reach * reach * excess * correlation;
  return {
      best, landscape.weights, chi_square, excess, correlation, allowance, find_intervals(landscape, best, allowance)};
}

void fill_in_tolerances(std::vector<Target>& goals, Trials& trials, const std::vector<Point>& scanned) {
  for (std::size_t i = 0; i < goals.size(); ++i) {
    const auto value = [&](const Point& point) { return trials.at(point).mean()[i]; };
    const auto [lowest, highest] = std::ranges::minmax(scanned, {}, value);
    const double tolerance =
        std::max({0.01 * (value(highest) - value(lowest)), 1e-9 * std::abs(goals[i].value), 1e-12});
    goals[i].uncertainty = goals[i].uncertainty.value_or(tolerance);
  }
}

bool meets(const Target& goal, double value) {
  if (goal.relation == Relation::below) return value <= goal.value;
  if (goal.relation == Relation::above) return value >= goal.value;
  return std::abs(value - goal.value) <= goal.uncertainty.value();
}

}  // namespace

bool Fit::agrees() const { return chance_of(chi_square, std::max(1.0, weights.degrees_of_freedom())) > 0.01; }

Fit fit_measurements(Trials& trials, std::size_t parameters, const std::vector<Target>& targets) {
  constexpr int most_rounds = 6;
  const std::vector<Point> scanned = scan(trials, parameters);
  Secants secants(trials);
  std::vector<Values> rough;
  // The weights rest on the scatter at the best point, and the best point on the weights, so the two take turns.
  const auto landscape_at = [&](const Point& point) {
    const Trial& trial = trials.at(point);
    return Landscape{trials, secants,
                     Weights(targets, trial.mean(), trial.by_seed.size() > 1 ? seed_noise(trial) : rough, parameters)};
  };
  Point best = descend_from_dips(landscape_at(landscape_at(scanned.front()).best_point()), scanned);
  best = descend_from_dips(landscape_at(best), scanned);
  if (trials.at(best).by_seed.size() == 1) rough = roughness(trials, best);
  for (int round = 1;; ++round) {
    const Landscape before = landscape_at(best);
    best = descend(before, before.best_point());
    const Landscape landscape = landscape_at(best);
    Fit fit = assess(landscape, best, targets);
    fit.converged = fit.chi_square - landscape.chi_square(landscape.best_point()) < fit.allowance / 4;
    if (fit.converged || round == most_rounds) return fit;
  }
}

Recipe find_recipe(Trials& trials, std::size_t parameters, std::vector<Target> goals) {
  const std::vector<Point> scanned = scan(trials, parameters);
  fill_in_tolerances(goals, trials, scanned);
  Secants secants(trials);
  const Landscape landscape{trials, secants, Weights(goals, trials.at(scanned.front()).mean(), {}, parameters)};
  Point best = descend(landscape, landscape.best_point());
  if (landscape.chi_square(best) > 1) best = descend_from_dips(landscape, scanned);

  Recipe recipe{best, landscape.weights, {}, {}};
  for (const Values& slope : secants.at(best)) {
    recipe.leeway.push_back(1 / std::sqrt(squared_norm(landscape.weights.response(slope))));
  }
  const Values reached = trials.at(best).mean();
  for (std::size_t i = 0; i < goals.size(); ++i) recipe.met.push_back(meets(goals[i], reached[i]));
  return recipe;
}

}  // namespace epidis::fit
