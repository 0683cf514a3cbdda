#include "client/fit/fit_results.h"

#include <fmt/core.h>

#include <array>

#include "client/cli/format.h"

namespace epidis::fit {
namespace {

constexpr std::array verdict_names{"determined",   "lower_limit", "upper_limit",
                                   "undetermined", "confounded",  "ambiguous"};
constexpr std::array relation_signs{"=", "<", ">"};

std::string plus_minus(double value, std::optional<double> error, double precision, std::string_view unit) {
  const std::string number = rounded(value, precision);
  return with_unit(error.value_or(0) > 0 ? number + " ± " + rounded(*error, precision) : number, unit);
}

std::vector<std::string> estimate_row(const Estimate& estimate) {
  const Parameter& parameter = *estimate.parameter;
  const double value = parameter.value(estimate.coordinate), precision = estimate.uncertainty.value_or(0);
  std::string text = plus_minus(value, estimate.uncertainty, precision, parameter.unit());
  if (parameter.is_formula()) text += ", as in " + parameter.text(estimate.coordinate);
  if (!estimate.interval) return {parameter.name(), text};
  const std::string ends = rounded(parameter.value(estimate.interval->low), precision) + " to " +
                           rounded(parameter.value(estimate.interval->high), precision);
  const Verdict verdict = estimate.interval->verdict;
  const bool one_sided = verdict == Verdict::lower_limit || verdict == Verdict::upper_limit;
  if (!estimate.uncertainty) text = one_sided ? "not determined, best " + text : "not determined";
  return {parameter.name(), text, with_unit(ends, parameter.unit())};
}

std::string estimates_text(const Report& report) {
  Table rows{{"Varied", "Value"}};
  if (report.fit) rows.front().emplace_back("95 % interval");
  std::string remarks;
  for (const Estimate& estimate : report.estimates) {
    rows.push_back(estimate_row(estimate));
    if (!estimate.remark.empty()) remarks += estimate.parameter->name() + ": " + estimate.remark + "\n";
  }
  return format_table(rows) + (remarks.empty() ? "" : "\n" + remarks);
}

std::vector<std::string> comparison_row(const Comparison& one, const Dataset& dataset) {
  const Measurement& wanted = *one.measurement;
  const std::string unit = wanted.observable.unit(), wafer = describe(dataset.wafers[wanted.wafer]);
  const bool is_limit = wanted.relation != Relation::equal;
  std::vector<std::string> row{
      (wafer.empty() ? "" : wafer + ": ") + wanted.observable.name(),
      is_limit ? fmt::format("{} {:g} {}", relation_signs.at(static_cast<int>(wanted.relation)), wanted.value, unit)
               : plus_minus(wanted.value, one.uncertainty, one.uncertainty, unit),
      plus_minus(one.simulated, one.standard_error, one.uncertainty, unit)};
  if (one.met) row.emplace_back(*one.met ? "met" : "not met");
  return row;
}

/// A trace is too long to print, and the plot shows it.
std::string comparisons_text(const Report& report, const Dataset& dataset) {
  constexpr std::size_t most_rows = 30;
  Table rows{{"Quantity", report.fit ? "Measured" : "Goal", "Simulated"}};
  for (const Comparison& one : report.comparisons) {
    if (!one.measurement->moment) rows.push_back(comparison_row(one, dataset));
  }
  return rows.size() == 1 || rows.size() > most_rows ? "" : format_table(rows) + "\n";
}

template <typename Value>
Json or_null(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

Json estimate_json(const Estimate& estimate) {
  const Parameter& parameter = *estimate.parameter;
  Json json{{"key", parameter.name()},
            {"value", parameter.value(estimate.coordinate)},
            {"unit", parameter.unit()},
            {"text", parameter.text(estimate.coordinate)},
            {"bounds", {parameter.value(0), parameter.value(1)}},
            {estimate.interval ? "uncertainty" : "leeway", or_null(estimate.uncertainty)}};
  if (estimate.interval) {
    json["interval_95"] = {parameter.value(estimate.interval->low), parameter.value(estimate.interval->high)};
    json["verdict"] = verdict_names.at(static_cast<int>(estimate.interval->verdict));
  }
  json["remark"] = estimate.remark;
  return json;
}

Json goal_json(const Comparison& one) {
  return {{"quantity", one.measurement->observable.name()},
          {"unit", one.measurement->observable.unit()},
          {"relation", relation_signs.at(static_cast<int>(one.measurement->relation))},
          {"goal", one.measurement->value},
          {"tolerance", one.uncertainty},
          {"simulated", one.simulated},
          {"stderr", or_null(one.standard_error)},
          {"met", or_null(one.met)}};
}

}  // namespace

std::string report_text(const Report& report, const Experiment& experiment) {
  std::string text = estimates_text(report) + "\n" + comparisons_text(report, experiment.dataset());
  if (report.fit) {
    text += fmt::format("χ² is {:.2f} for {}, with {} of freedom.\n", report.fit->chi_square,
                        count_of(std::ssize(report.comparisons), "measurement"),
                        count_of(static_cast<long>(report.fit->weights.degrees_of_freedom()), "degree"));
  }
  if (experiment.seeds() > 1) text += fmt::format("Simulated values are means over {} seeds.\n", experiment.seeds());
  return text;
}

Json report_json(const Report& report, const Experiment& experiment) {
  Json json{{"parameters", Json::array()}, {"seeds", experiment.seeds()}};
  for (const Estimate& estimate : report.estimates) json["parameters"].push_back(estimate_json(estimate));
  if (!report.fit) {
    json["met"] = report.succeeded();
    for (const Comparison& one : report.comparisons) json["goals"].push_back(goal_json(one));
    return json;
  }
  json["agrees"] = report.succeeded();
  json["chi_square"] = report.fit->chi_square;
  json["degrees_of_freedom"] = static_cast<long>(report.fit->weights.degrees_of_freedom());
  for (const Wafer& wafer : experiment.dataset().wafers) {
    json["samples"].push_back(Json{{"name", wafer.label}, {"job", wafer.job.string()}, {"settings", wafer.settings}});
  }
  return json;
}

std::string comparison_csv(const Report& report) {
  std::string csv = "sample,quantity,unit,time_s,thickness_nm,measured,uncertainty,simulated,stderr,offset\n";
  for (const Comparison& one : report.comparisons) {
    const Measurement& measured = *one.measurement;
    const auto along = [&](Moment::Axis axis) {
      return measured.moment && measured.moment->axis == axis ? csv_cell(measured.moment->at) : "";
    };
    csv += fmt::format("{},{},{},{},{},{},{},{},{},{}\n", measured.wafer + 1, measured.observable.name(),
                       measured.observable.unit(), along(Moment::Axis::time), along(Moment::Axis::thickness),
                       csv_cell(measured.value), csv_cell(one.uncertainty), csv_cell(one.simulated),
                       csv_cell(one.standard_error), csv_cell(one.offset));
  }
  return csv;
}

}  // namespace epidis::fit
