#include "client/fit/intervals.h"

#include <algorithm>
#include <cmath>

namespace epidis::fit {
namespace {

/// A value of one parameter, with the others adjusted to it.
struct Probe {
  double distance = 0;  ///< From the best value.
  double level = 0;     ///< It is 1 at the end of the interval, and linear in the distance if the simulation is.
  Point point{};
};

struct End {
  double coordinate = 0;
  bool open = false;  ///< The data do not close the interval on this side.
  Point point{};      ///< Nearby, with the others adjusted.
};

/// Walks from the best point along one parameter, toward one of its bounds.
class Walk {
 public:
  Walk(const Landscape& landscape, const LinearModel& centre, double allowance, std::size_t parameter, double bound)
      : landscape_(landscape),
        centre_(centre),
        allowance_(allowance),
        parameter_(parameter),
        bound_(bound),
        room_(std::abs(bound - centre.origin[parameter])) {}

  [[nodiscard]] End end() const {
    constexpr int most_probes = 8;
    Probe inner{0, 0, centre_.origin};
    std::optional<Probe> outer;
    double distance = linear_guess();
    for (int count = 1; count <= most_probes && inner.distance < room_; ++count) {
      const std::optional<Probe> probe = run_probe(distance, inner);
      if (!probe) break;
      const std::optional<Probe> farther = outer;
      if (probe->level < 1) inner = *probe;
      if (probe->level >= 1) outer = probe;
      const double crossing = outer ? between(inner, *outer) : distance / std::max(probe->level, 0.25);
      if (std::abs(probe->level - 1) < 0.15 && crossing < room_) return {coordinate_at(crossing), false, probe->point};
      distance = outer ? next_between(inner, *outer, farther) : count > 3 ? room_ : std::min(crossing, room_);
    }
    // At a step of χ², or where a job fails, the wider choice is the safe one.
    return outer ? End{coordinate_at(outer->distance), false, outer->point} : End{bound_, true, inner.point};
  }

 private:
  static double between(const Probe& inner, const Probe& outer) {
    return std::lerp(inner.distance, outer.distance, (1 - inner.level) / (outer.level - inner.level));
  }

  /// Interpolation alone would creep where χ² is flat and then steep. Two probes on the steep part point to its foot.
  static double next_between(const Probe& inner, const Probe& outer, const std::optional<Probe>& farther) {
    if (farther && farther->level > outer.level) {
      if (const double foot = between(outer, *farther); foot > inner.distance) return foot;
    }
    const double margin = 0.25 * (outer.distance - inner.distance);
    return std::clamp(between(inner, outer), inner.distance + margin, outer.distance - margin);
  }

  [[nodiscard]] double coordinate_at(double distance) const {
    return std::clamp(centre_.origin[parameter_] + (bound_ > 0 ? distance : -distance), 0.0, 1.0);
  }

  [[nodiscard]] double level_of(double chi_square) const {
    return std::sqrt(std::max(0.0, chi_square - squared_norm(centre_.residuals)) / allowance_);
  }

  [[nodiscard]] LinearModel::Minimum adjusted(const LinearModel& model, double distance) const {
    Point point = model.origin;
    point[parameter_] = coordinate_at(distance);
    return model.moved_to(point).minimum(parameter_);
  }

  [[nodiscard]] double linear_guess() const {
    double inside = 0, outside = room_;
    while (outside - inside > 4 * resolution) {
      const double middle = (inside + outside) / 2;
      (level_of(adjusted(centre_, middle).chi_square) < 1 ? inside : outside) = middle;
    }
    return outside;
  }

  /// The true residuals at `point`, with the slopes of the best point.
  [[nodiscard]] std::optional<LinearModel> model_at(const Point& point) const {
    const Trial& trial = landscape_.trials.at(point);
    if (trial.failed()) return std::nullopt;
    return LinearModel{point, landscape_.weights.residuals(trial.mean()), centre_.slopes};
  }

  /// A valley may curve, so a large adjustment of the others is run and adjusted again.
  [[nodiscard]] std::optional<Probe> run_probe(double distance, const Probe& inner) const {
    constexpr int most_runs = 3;
    Point point = adjusted(centre_.moved_to(inner.point), distance).point;
    std::optional<Probe> best;
    double least_found = INFINITY;
    for (int run = 0; run < most_runs; ++run) {
      const std::optional<LinearModel> model = model_at(point);
      if (!model) break;
      const LinearModel::Minimum lowest = model->minimum(parameter_);
      const double found = squared_norm(model->residuals);
      if (found > least_found) break;
      least_found = found;
      best = Probe{distance, level_of(lowest.chi_square), lowest.point};
      if (found - lowest.chi_square < allowance_) break;
      point = lowest.point;
    }
    return best;
  }

  const Landscape& landscape_;
  const LinearModel& centre_;
  double allowance_;
  std::size_t parameter_;
  double bound_;
  double room_;
};

/// Whether the move of `other` on the way to `end` would by itself be far outside what the data allow.
bool makes_up(std::size_t other, const End& end, const LinearModel& centre, double allowance) {
  const double move = end.point[other] - centre.origin[other];
  return move * move * squared_norm(centre.slopes[other]) > 4 * allowance;
}

Interval interval_between(const End& low, const End& high, std::size_t parameter, const LinearModel& centre,
                          double allowance) {
  Interval interval{low.coordinate, high.coordinate, Verdict::determined};
  if (low.open) interval.verdict = high.open ? Verdict::undetermined : Verdict::upper_limit;
  if (high.open && !low.open) interval.verdict = Verdict::lower_limit;
  for (std::size_t other = 0; other < centre.origin.size(); ++other) {
    for (const End& end : {low, high}) {
      if (other == parameter || !makes_up(other, end, centre, allowance)) continue;
      if (std::ranges::count(interval.partners, other) == 0) interval.partners.push_back(other);
      if (end.open || end.point[other] == 0 || end.point[other] == 1) interval.verdict = Verdict::confounded;
    }
  }
  return interval;
}

/// A point that was tried and fits belongs to the interval, whether or not the walks came by it.
void cover(double coordinate, Interval& interval) {
  const double margin = (interval.high - interval.low) / 2 + 10 * resolution;
  const bool apart = coordinate < interval.low - margin || coordinate > interval.high + margin;
  if (apart && interval.verdict != Verdict::confounded) interval.verdict = Verdict::ambiguous;
  interval.low = std::min(interval.low, coordinate);
  interval.high = std::max(interval.high, coordinate);
}

}  // namespace

std::vector<Interval> find_intervals(const Landscape& landscape, const Point& best, double allowance) {
  const LinearModel centre = landscape.linearised(best);
  std::vector<Interval> intervals;
  for (std::size_t i = 0; i < best.size(); ++i) {
    const End low = Walk(landscape, centre, allowance, i, 0).end();
    const End high = Walk(landscape, centre, allowance, i, 1).end();
    intervals.push_back(interval_between(low, high, i, centre, allowance));
  }
  for (const auto& [point, trial] : landscape.trials.all()) {
    if (landscape.weights.chi_square(trial) > squared_norm(centre.residuals) + allowance) continue;
    for (std::size_t i = 0; i < best.size(); ++i) cover(point[i], intervals[i]);
  }
  return intervals;
}

}  // namespace epidis::fit
