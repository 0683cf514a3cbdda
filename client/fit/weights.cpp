#include "client/fit/weights.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace epidis::fit {
namespace {

/// For each trace with a free offset: 1 at its points, and 0 elsewhere.
std::map<int, Values> offset_patterns(const std::vector<Target>& targets) {
  std::map<int, Values> patterns;
  for (std::size_t i = 0; i < targets.size(); ++i) {
    if (targets[i].free_offset) patterns.try_emplace(targets[i].trace.value(), targets.size()).first->second[i] = 1;
  }
  return patterns;
}

/// An inequality aims a tolerance inside its limit, so that a search that comes near has met it.
double miss_of(const Target& target, double predicted) {
  const double miss = predicted - target.value;
  if (target.relation == Relation::below) return std::max(0.0, miss + target.uncertainty.value());
  if (target.relation == Relation::above) return std::min(0.0, miss - target.uncertainty.value());
  return miss;
}

}  // namespace

Weights::Weights(std::vector<Target> targets, const Values& reference, const std::vector<Values>& noise,
                 std::size_t fitted)
    : targets_(std::move(targets)), uncertainties_(targets_.size()), size_(targets_.size() + noise.size()) {
  const std::map<int, Values> patterns = offset_patterns(targets_);
  degrees_of_freedom_ = static_cast<double>(targets_.size() - std::min(targets_.size(), fitted + patterns.size()));
  for (std::size_t i = 0; i < targets_.size(); ++i) uncertainties_[i] = targets_[i].uncertainty.value_or(1);
  estimate_missing_uncertainties(reference);
  for (const auto& [trace, pattern] : patterns) add_nuisance(pattern, std::nullopt);
  for (std::size_t k = 0; k < noise.size(); ++k) add_nuisance(noise[k], targets_.size() + k);
}

Values Weights::misses(const Values& prediction) const {
  Values all(targets_.size());
  for (std::size_t i = 0; i < targets_.size(); ++i) all[i] = miss_of(targets_[i], prediction[i]);
  return all;
}

Values Weights::offsets(const Values& prediction) const {
  const Values missed = misses(prediction);
  Values all(targets_.size());
  for (const auto& [trace, pattern] : offset_patterns(targets_)) {
    const Values weight = pattern / (uncertainties_ * uncertainties_);
    all -= pattern * ((weight * missed).sum() / weight.sum());
  }
  return all;
}

void Weights::estimate_missing_uncertainties(const Values& reference) {
  // Keeps the weights finite if the simulation meets the data exactly.
  constexpr double least_share = 1e-7, least = 1e-30;
  struct Sums {
    double count = 0;
    double misses = 0;
    double values = 0;
  };
  const Values missed = misses(reference) + offsets(reference);
  std::map<int, Sums> by_kind;
  for (std::size_t i = 0; i < targets_.size(); ++i) {
    if (targets_[i].uncertainty) continue;
    Sums& sums = by_kind[targets_[i].kind];
    sums = {sums.count + 1, sums.misses + missed[i] * missed[i], sums.values + targets_[i].value * targets_[i].value};
  }
  const double free_share = std::max(1.0, degrees_of_freedom_) / static_cast<double>(targets_.size());
  for (std::size_t i = 0; i < targets_.size(); ++i) {
    if (targets_[i].uncertainty) continue;
    const Sums& sums = by_kind.at(targets_[i].kind);
    uncertainties_[i] = std::max(
        {std::sqrt(sums.misses / (sums.count * free_share)), least_share * std::sqrt(sums.values / sums.count), least});
  }
}

Values Weights::without_nuisances(Values values) const {
  for (const Values& nuisance : nuisances_) values -= nuisance * (nuisance * values).sum();
  return values;
}

void Weights::add_nuisance(const Values& change, std::optional<std::size_t> slot) {
  Values direction = response(change);
  if (slot) direction[*slot] = 1;
  // Again, because once leaves much behind where the noise is far larger than the uncertainties.
  direction = without_nuisances(direction);
  nuisances_.emplace_back(direction / std::sqrt(squared_norm(direction)));
}

Values Weights::response(const Values& change) const {
  Values scaled(size_);
  for (std::size_t i = 0; i < targets_.size(); ++i) scaled[i] = change[i] / uncertainties_[i];
  return without_nuisances(std::move(scaled));
}

Values Weights::response_at(const Values& prediction, Values change) const {
  for (std::size_t i = 0; i < targets_.size(); ++i) {
    if (targets_[i].relation != Relation::equal && miss_of(targets_[i], prediction[i]) == 0) change[i] = 0;
  }
  return response(change);
}

double Weights::chi_square(const Trial& trial) const {
  return trial.failed() ? std::numeric_limits<double>::infinity() : squared_norm(residuals(trial.mean()));
}

}  // namespace epidis::fit
