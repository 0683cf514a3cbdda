#include "client/fit/experiment.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "client/fit/blame.h"
#include "client/fit/search.h"
#include "engine/crystal/notation.h"
#include "engine/job/build_problem.h"
#include "engine/job/job_file.h"
#include "engine/job/with_overrides.h"

namespace epidis::fit {
namespace {

constexpr int default_seeds = 5;
/// A trace is interpolated between the frames, which rounds off the corner at the end of a step.
constexpr int frames_of_a_trace = 200;

/// Checks the job on the way.
double duration_of(const v1::JobSpec& job) {
  double duration = 0;
  for (const Step& step : build_problem(job).steps) duration += step.duration;
  return duration;
}

void append_settings(const Parameter& parameter, double coordinate, std::vector<std::string>& settings) {
  for (const std::string& key : parameter.keys()) settings.push_back(key + "=" + parameter.text(coordinate));
}

bool takes_whole_numbers(const Parameter& parameter, const v1::JobSpec& job) {
  if (!parameter.unit().empty()) return false;
  try {
    std::ignore = with_overrides(job, {fmt::format("{}={}", parameter.keys().front(), parameter.value(0) + 0.5)});
    return false;
  } catch (const JobError&) {
    return true;
  }
}

void require_free(const std::string& key, const std::vector<Wafer>& wafers, const std::vector<Parameter>& others) {
  if (lower_case(key) == "seed") throw InputError("a seed has no best value", "Average over several with --seeds");
  const auto is_same = [&](const std::string& other) {
    return lower_case(other.substr(0, other.find('='))) == lower_case(key);
  };
  if (std::ranges::any_of(wafers, [&](const Wafer& wafer) { return std::ranges::any_of(wafer.settings, is_same); })) {
    throw InputError(key + " is also a column of the measurements", "Vary it or give it, not both");
  }
  if (std::ranges::any_of(others, [&](const Parameter& other) { return std::ranges::any_of(other.keys(), is_same); })) {
    throw InputError(key + " is varied twice", "Give it once");
  }
}

std::string describe_absence(const Measurement& measurement) {
  const std::string text = "the job gives no " + measurement.observable.name();
  if (!measurement.moment) return text + ", as it lacks the layer, a misfit, or a line that crosses the layer";
  const bool by_time = measurement.moment->axis == Moment::Axis::time;
  return fmt::format("{} at {} {:g} {}", text, by_time ? "the time" : "a thickness of", measurement.moment->at,
                     by_time ? "s" : "nm");
}

}  // namespace

Experiment::Experiment(const v1::JobSpec& job, Dataset dataset, const ExperimentOptions& options)
    : dataset_(std::move(dataset)) {
  if (options.varied.size() > max_parameters) {
    throw UsageError(fmt::format("a fit can vary at most {} values. Fix the others with --set.", max_parameters));
  }
  for (std::size_t number = 0; number < dataset_.wafers.size(); ++number) add_wafer(job, number, options.overrides);
  for (const std::string& text : options.varied) at_place("--vary " + text, [&] { add_parameter(text); });
  if (std::ranges::any_of(jobs_, &v1::JobSpec::has_threading)) {
    seeds_ = options.seeds.value_or(default_seeds);
    if (seeds_ == 1) dataset_.notes.emplace_back("With one seed, nothing allows for the chance placing of the lines.");
  }
  keep_to_recipes(options.start.empty() ? 0 : at_place("--start", [&] { return read_time(options.start); }));
  list_targets(options.free_offsets);
}

void Experiment::add_wafer(const v1::JobSpec& job, std::size_t number, const std::vector<std::string>& overrides) {
  const Wafer& wafer = dataset_.wafers[number];
  v1::JobSpec own = wafer.job.empty() ? job : read_job_file(wafer.job, overrides).spec;
  const auto is_trace = [&](const Measurement& one) { return one.wafer == number && one.moment; };
  at_place(wafer.place, [&] {
    own = with_overrides(own, wafer.settings);
    durations_.push_back(duration_of(own));
  });
  if (!own.output().has_frames() && std::ranges::any_of(dataset_.measurements, is_trace)) {
    own.mutable_output()->set_frames(frames_of_a_trace);
  }
  jobs_.push_back(std::move(own));
}

void Experiment::add_parameter(const std::string& text) {
  Parameter parameter(text);
  for (const std::string& key : parameter.keys()) require_free(key, dataset_.wafers, parameters_);
  if (takes_whole_numbers(parameter, jobs_.front())) parameter.round_to_whole();
  for (const double bound : {0, 1}) {
    std::vector<std::string> settings;
    append_settings(parameter, bound, settings);
    for (std::size_t i = 0; i < jobs_.size(); ++i) {
      durations_[i] = std::max(durations_[i], duration_of(with_overrides(jobs_[i], settings)));
    }
  }
  parameters_.push_back(std::move(parameter));
}

void Experiment::keep_to_recipes(double start) {
  const auto is_timed = [](const Measurement& one) { return one.moment && one.moment->axis == Moment::Axis::time; };
  for (Measurement& measurement : dataset_.measurements) {
    if (is_timed(measurement)) measurement.moment->at -= start;
  }
  const std::size_t outside = std::erase_if(dataset_.measurements, [&](const Measurement& one) {
    return is_timed(one) && (one.moment->at < 0 || one.moment->at > durations_[one.wafer] * (1 + 1e-9));
  });
  if (outside == 0) return;
  constexpr const char* advice = "--start gives the time at which the recipe starts";
  if (std::ranges::none_of(dataset_.measurements, is_timed)) {
    throw UsageError(fmt::format("no point of the trace lies within the {:g} s of the recipe. {}.",
                                 std::ranges::max(durations_), advice));
  }
  dataset_.notes.push_back(fmt::format("Points before or after the recipe are left out: {}. {}.", outside, advice));
}

void Experiment::list_targets(bool free_offsets) {
  std::map<std::tuple<std::size_t, std::string, std::string>, int> traces;
  const auto trace_of = [&](const Measurement& one) {
    if (!one.moment) return -1;
    return traces.try_emplace({one.wafer, one.source, one.observable.name()}, std::ssize(traces)).first->second;
  };
  std::ranges::stable_sort(dataset_.measurements, {}, [&](const Measurement& one) {
    return std::pair(trace_of(one), one.moment.value_or(Moment{}).at);
  });
  for (const Measurement& one : dataset_.measurements) {
    targets_.push_back({one.value, one.uncertainty, static_cast<int>(one.observable.quantity - quantities().data()),
                        one.moment ? std::optional(trace_of(one)) : std::nullopt, free_offsets && one.moment,
                        one.relation});
  }
  if (free_offsets && traces.empty())
    throw UsageError("--free-offset is for traces, and no table has a time or a thickness.");
}

std::vector<std::string> Experiment::settings_at(const Point& point) const {
  std::vector<std::string> settings;
  for (std::size_t i = 0; i < parameters_.size(); ++i) append_settings(parameters_[i], point[i], settings);
  return settings;
}

std::vector<v1::JobSpec> Experiment::jobs_at(const Point& point) const {
  std::vector<v1::JobSpec> jobs;
  for (const v1::JobSpec& job : jobs_) {
    const v1::JobSpec varied = with_overrides(job, settings_at(point));
    const std::int64_t first_seed = resolve(job).seed();
    for (int k = 0; k < seeds_; ++k) {
      jobs.push_back(varied);
      if (job.has_threading()) jobs.back().set_seed(first_seed + k);
    }
  }
  return jobs;
}

Trial Experiment::trial_from(std::span<const Outputs> outputs) const {
  for (const Outputs& one : outputs) {
    if (!one.failure.empty()) return {{}, one.failure};
  }
  Trial trial{std::vector<Values>(seeds_, Values(targets_.size()))};
  for (int k = 0; k < seeds_; ++k) {
    for (std::size_t i = 0; i < targets_.size(); ++i) {
      const Measurement& one = dataset_.measurements[i];
      const Outputs& own = outputs[one.wafer * seeds_ + k];
      trial.by_seed[k][i] = one.moment ? one.observable.in(own, *one.moment) : one.observable.in(own);
      if (std::isnan(trial.by_seed[k][i])) return {{}, describe_absence(one)};
    }
  }
  return trial;
}

std::vector<Trial> Experiment::run(const std::vector<Point>& points, const RunJobs& run_jobs) const {
  std::vector<v1::JobSpec> jobs;
  for (const Point& point : points) std::ranges::move(jobs_at(point), std::back_inserter(jobs));
  const std::vector<Outputs> outputs = run_jobs(jobs);
  const std::size_t each = jobs_.size() * seeds_;
  std::vector<Trial> trials(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) trials[i] = trial_from(std::span(outputs).subspan(i * each, each));
  return trials;
}

}  // namespace epidis::fit
