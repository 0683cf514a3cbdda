#include "client/fit/trials.h"

#include <algorithm>
#include <cmath>

namespace epidis::fit {

Point snapped(Point point) {
  const double steps = std::round(1 / resolution);
  for (double& coordinate : point) coordinate = std::round(std::clamp(coordinate, 0.0, 1.0) * steps) / steps;
  return point;
}

Values Trial::mean() const {
  Values sum(by_seed.front().size());
  for (const Values& values : by_seed) sum += values;
  return sum / static_cast<double>(by_seed.size());
}

std::vector<Values> Trial::deviations() const {
  if (by_seed.size() < 2) return {};
  const auto count = static_cast<double>(by_seed.size());
  const Values centre = mean();
  std::vector<Values> all = by_seed;
  for (Values& values : all) values = (values - centre) / std::sqrt(count * (count - 1));
  return all;
}

void Trials::run(const std::vector<Point>& points) {
  std::vector<Point> fresh;
  for (const Point& raw : points) {
    const Point point = snapped(raw);
    if (!trials_.contains(point) && std::ranges::count(fresh, point) == 0) fresh.push_back(point);
  }
  if (fresh.empty()) return;
  std::vector<Trial> results = model_(fresh);
  for (std::size_t i = 0; i < fresh.size(); ++i) trials_.emplace(fresh[i], std::move(results.at(i)));
}

const Trial& Trials::at(const Point& point) {
  run({point});
  return trials_.at(snapped(point));
}

}  // namespace epidis::fit
