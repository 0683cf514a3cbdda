#include <fmt/core.h>

#include <algorithm>

#include "client/fit/report.h"

namespace epidis::fit {
namespace {

using Style = Series::Style;

std::string labelled(const std::string& name, const std::string& unit) {
  return unit.empty() ? name : fmt::format("{} ({})", name, unit);
}

Axis axis_of(const Observable& observable) { return {labelled(observable.name(), observable.unit())}; }
Axis axis_of(const Parameter& parameter) {
  return {labelled(parameter.name(), parameter.unit()), parameter.is_logarithmic()};
}

Panel trace_panel(const std::vector<const Comparison*>& points, const Dataset& dataset) {
  const Measurement& first = *points.front()->measurement;
  const std::string wafer = describe(dataset.wafers[first.wafer]);
  Panel panel{wafer.empty() ? std::filesystem::path(first.source).filename().string() : wafer,
              {first.moment->axis == Moment::Axis::time ? "time (s)" : "thickness (nm)"},
              axis_of(first.observable),
              {{"measured"}, {"simulated", Style::line}}};
  for (const Comparison* point : points) {
    const double at = point->measurement->moment->at;
    panel.series[0].marks.push_back({at, point->measurement->value, point->uncertainty});
    panel.series[1].marks.push_back({at, point->simulated});
  }
  return panel;
}

/// On the scale of a whole trace, a drift that spoils the fit may be thinner than the line.
Panel residuals_of(Panel trace) {
  std::vector<Mark> marks = trace.series[0].marks;
  for (std::size_t i = 0; i < marks.size(); ++i) marks[i].y -= trace.series[1].marks[i].y;
  trace.series = {{"measured − simulated", Style::dots, std::move(marks)}};
  trace.rule = 0;
  return trace;
}

Panel samples_panel(const std::vector<const Comparison*>& samples, const Dataset& dataset) {
  // Side by side, so that neither bar hides the other.
  constexpr double aside = 0.06;
  Panel panel{"Measured and simulated",
              {"sample"},
              axis_of(samples.front()->measurement->observable),
              {{"measured"}, {"simulated", Style::rings}}};
  for (const Comparison* sample : samples) {
    const Wafer& wafer = dataset.wafers[sample->measurement->wafer];
    panel.x.names.push_back(describe(wafer));
    const auto at = static_cast<double>(panel.x.names.size());
    panel.series[0].marks.push_back({at - aside, sample->measurement->value, sample->uncertainty});
    panel.series[1].marks.push_back({at + aside, sample->simulated, sample->standard_error.value_or(0)});
  }
  return panel;
}

std::vector<Panel> comparison_panels(const Report& report, const Experiment& experiment) {
  std::map<std::pair<std::optional<int>, std::string>, std::vector<const Comparison*>> groups;
  for (std::size_t i = 0; i < report.comparisons.size(); ++i) {
    const Comparison& one = report.comparisons[i];
    groups[{experiment.targets()[i].trace, one.measurement->observable.name()}].push_back(&one);
  }
  std::vector<Panel> panels;

  for (const auto& [key, group] : groups) {
    panels.push_back((key.first ? trace_panel : samples_panel)(group, experiment.dataset()));
    if (key.first) panels.push_back(residuals_of(panels.back()));
  }
  return panels;
}

/// Every trial against one parameter, whatever the others were.
Panel trials_panel(const Report& report, std::size_t number, const Trials& trials,
                   const std::function<double(const Trial&)>& height) {
  const Parameter& parameter = *report.estimates[number].parameter;
  Panel panel{"", axis_of(parameter), {}, {{"tried"}, {"best", Style::rings}}};
  for (const auto& [point, trial] : trials.all()) {
    if (trial.failed()) continue;
    panel.series[0].marks.push_back({parameter.value(point[number]), height(trial)});
    if (point == report.best) panel.series[1].marks.push_back(panel.series[0].marks.back());
  }
  return panel;
}

Panel chi_square_panel(const Report& report, std::size_t number, const Trials& trials) {
  const Fit& fit = report.fit.value();
  Panel panel = trials_panel(report, number, trials, [&](const Trial& trial) {
    return 1 + std::max(0.0, fit.weights.chi_square(trial) - fit.chi_square);
  });
  const Parameter& parameter = *report.estimates[number].parameter;
  panel.title = "Points tried, and the 95 % interval";
  panel.y = {"1 + χ² − best χ²", true};
  panel.shaded = {parameter.value(fit.intervals[number].low), parameter.value(fit.intervals[number].high)};
  panel.rule = 1 + fit.allowance;
  return panel;
}

Panel goal_panel(const Report& report, std::size_t number, std::size_t goal, const Trials& trials) {
  const Measurement& wanted = *report.comparisons[goal].measurement;
  Panel panel = trials_panel(report, number, trials, [&](const Trial& trial) { return trial.mean()[goal]; });
  panel.title = "Recipes tried, and the goal";
  panel.y = axis_of(wanted.observable);
  panel.rule = wanted.value;
  return panel;
}

}  // namespace

std::vector<Panel> panels_of(const Report& report, const Experiment& experiment, const Trials& trials) {
  std::vector<Panel> panels = report.fit ? comparison_panels(report, experiment) : std::vector<Panel>();
  for (std::size_t number = 0; number < report.estimates.size(); ++number) {
    if (report.fit) panels.push_back(chi_square_panel(report, number, trials));
    for (std::size_t goal = 0; !report.fit && goal < report.comparisons.size(); ++goal) {
      panels.push_back(goal_panel(report, number, goal, trials));
    }
  }
  return panels;
}

}  // namespace epidis::fit
