#include "client/fit/report.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "client/fit/statistics.h"
#include "server/common/errors.h"

namespace epidis::fit {
namespace {

std::string remark_on(const Interval& interval, const std::vector<Parameter>& parameters) {
  std::vector<std::string> partners;
  partners.reserve(interval.partners.size());
  for (const std::size_t partner : interval.partners) partners.push_back(parameters[partner].name());
  switch (interval.verdict) {
    case Verdict::determined:
      return partners.empty() ? "" : fmt::format("It is strongly correlated with {}.", fmt::join(partners, " and "));
    case Verdict::lower_limit:
      return "The data do not determine it: they give only a lower limit. Try a wider range.";
    case Verdict::upper_limit:
      return "The data do not determine it: they give only an upper limit. Try a wider range.";
    case Verdict::undetermined:
      return "The data do not determine it: every value within its bounds fits.";
    case Verdict::confounded:
      return fmt::format("The data do not determine it: a change of {} makes up for it. Fix one, or add other samples.",
                         fmt::join(partners, " or "));
    case Verdict::ambiguous:
      break;
  }
  return "The data do not determine it: values far apart fit equally well. Narrow the bounds to choose one.";
}

std::vector<Comparison> compare(const Experiment& experiment, const Trial& trial, const Weights& weights) {
  const Values mean = trial.mean(), offsets = weights.offsets(mean);
  Values variance(mean.size());
  for (const Values& deviation : trial.deviations()) variance += deviation * deviation;
  std::vector<Comparison> comparisons;
  for (std::size_t i = 0; i < mean.size(); ++i) {
    const auto error = trial.by_seed.size() > 1 ? std::optional(std::sqrt(variance[i])) : std::nullopt;
    comparisons.push_back(
        {&experiment.dataset().measurements[i], weights.uncertainties()[i], mean[i] + offsets[i], error, offsets[i]});
  }
  return comparisons;
}

void note_failures(const Trials& trials, std::vector<std::string>& notes) {
  const auto failed = [](const auto& entry) { return entry.second.failed(); };
  const auto first = std::ranges::find_if(trials.all(), failed);
  if (first == trials.all().end()) return;
  notes.push_back(fmt::format("{} of the {} points tried gave no result, and were passed over. At one of them, {}",
                              std::ranges::count_if(trials.all(), failed), trials.all().size(), first->second.failure));
}

void note_quality(const Fit& fit, std::vector<std::string>& notes) {
  if (!fit.agrees()) {
    notes.emplace_back(
        "The simulation does not match the data within their uncertainties, so do not trust the values. Check the "
        "bounds, the job and the uncertainties, and whether a trace needs --start or --free-offset.");
  }
  if (fit.excess_scatter > 1.1) {
    notes.push_back(
        fmt::format("The data scatter {:.2g} times as much as their uncertainties say, and the intervals "
                    "allow for that.",
                    std::sqrt(fit.excess_scatter)));
  }
  if (fit.correlation > 1) {
    notes.push_back(
        fmt::format("The residuals drift along a trace, so {:.3g} neighbouring points count as one.", fit.correlation));
  }
  if (!fit.converged) notes.emplace_back("The search kept finding better values, and gave up. Narrow the bounds.");
}

void note_estimated_scatter(const std::vector<Comparison>& comparisons, std::vector<std::string>& notes) {
  std::set<const Quantity*> noted;
  for (const Comparison& one : comparisons) {
    const Quantity* quantity = one.measurement->observable.quantity;
    if (one.measurement->uncertainty || !noted.insert(quantity).second) continue;
    notes.push_back(
        fmt::format("The uncertainty of {} is taken from its scatter about the fit: {:.2g} {}. That cannot "
                    "show whether the simulation matches.",
                    quantity->name, one.uncertainty, quantity->unit));
  }
}

Estimate estimate_for_goal(const Parameter& parameter, double coordinate, double leeway) {
  Estimate estimate{&parameter, coordinate};
  if (leeway >= 1) {
    estimate.remark = "It hardly affects the goal.";
    return estimate;
  }
  estimate.uncertainty = (parameter.value(coordinate + leeway) - parameter.value(coordinate - leeway)) / 2;
  if (coordinate == 0 || coordinate == 1) estimate.remark = "It is at its bound.";
  return estimate;
}

}  // namespace

bool Report::succeeded() const {
  return fit ? fit->agrees() : std::ranges::all_of(comparisons, [](const Comparison& one) { return one.met.value(); });
}

void require_uncertainties(const Experiment& experiment) {
  std::map<int, std::size_t> bare;
  std::map<int, std::set<int>> offsets;
  for (const Target& target : experiment.targets()) {
    if (target.uncertainty) continue;
    ++bare[target.kind];
    if (target.free_offset) offsets[target.kind].insert(target.trace.value());
  }
  for (const auto& [kind, count] : bare) {
    if (count > experiment.parameters().size() + offsets[kind].size()) continue;
    throw UsageError(
        fmt::format("{0} has no uncertainty, and too few values to estimate one from. Write VALUE+-ERROR, "
                    "add a column headed \"error\" after it, or give --error {0}=ERROR.",
                    quantities()[kind].name));
  }
}

Report fit_report(const Experiment& experiment, Trials& trials) {
  const std::vector<Parameter>& parameters = experiment.parameters();
  const Fit fit = fit_measurements(trials, parameters.size(), experiment.targets());
  Report report{fit.best, {}, compare(experiment, trials.at(fit.best), fit.weights), fit, experiment.dataset().notes};
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    const Interval& interval = fit.intervals[i];
    Estimate estimate{&parameters[i], fit.best[i], {}, interval, remark_on(interval, parameters)};
    const double width = parameters[i].value(interval.high) - parameters[i].value(interval.low);
    if (interval.verdict == Verdict::determined) estimate.uncertainty = width / (2 * normal_95);
    report.estimates.push_back(std::move(estimate));
  }
  note_estimated_scatter(report.comparisons, report.notes);
  note_quality(fit, report.notes);
  note_failures(trials, report.notes);
  return report;
}

Report recipe_report(const Experiment& experiment, Trials& trials) {
  const std::vector<Parameter>& parameters = experiment.parameters();
  const Recipe recipe = find_recipe(trials, parameters.size(), experiment.targets());
  Report report{
      recipe.best, {}, compare(experiment, trials.at(recipe.best), recipe.weights), {}, experiment.dataset().notes};
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    report.estimates.push_back(estimate_for_goal(parameters[i], recipe.best[i], recipe.leeway[i]));
  }
  for (std::size_t i = 0; i < recipe.met.size(); ++i) report.comparisons[i].met = recipe.met[i];
  if (report.succeeded() && parameters.size() > recipe.met.size()) {
    report.notes.emplace_back("More values are varied than there are goals, so other recipes may meet them too.");
  }
  note_failures(trials, report.notes);
  return report;
}

std::string describe(const Wafer& wafer) {
  if (!wafer.label.empty()) return wafer.label;
  std::vector<std::string> parts;
  if (!wafer.job.empty()) parts.push_back(wafer.job.filename());
  for (const std::string& setting : wafer.settings) parts.push_back(setting.substr(setting.find('=') + 1));
  return fmt::format("{}", fmt::join(parts, ", "));
}

}  // namespace epidis::fit
