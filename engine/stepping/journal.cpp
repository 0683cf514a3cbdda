#include "engine/stepping/journal.h"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "engine/analysis/analysis.h"
#include "engine/checkpoint/envelope.h"

namespace epidis {
namespace {

/// A frame within this share of the recipe's time of a step's end falls on that end.
constexpr double rounding = 1e-9;

std::vector<double> durations_of(const Problem& problem) {
  std::vector<double> durations;
  std::ranges::transform(problem.steps, std::back_inserter(durations), &Step::duration);
  return durations;
}

bool begins_with(const Problem& problem, std::span<const double> durations) {
  const auto same = [](double stored, const Step& step) { return std::abs(stored / step.duration - 1) < rounding; };
  return durations.size() <= problem.steps.size() &&
         std::equal(durations.begin(), durations.end(), problem.steps.begin(), same);
}

Stack stack_of(const Problem& problem, const Record& record) {
  if (record.elapsed > 0) return stack_during(problem.sample, problem.steps, record.step, record.elapsed);
  if (record.step == 0) return starting_stack(problem.sample);
  return stack_during(problem.sample, problem.steps, record.step - 1, problem.steps[record.step - 1].duration);
}

void add_warnings(const Tally& tally, std::vector<std::string>& warnings) {
  if (tally.coarsened) {
    warnings.emplace_back(
        "The finite element mesh reached its size limit and was coarsened, so image stresses are less accurate than "
        "`refine` asks for.");
  }
  if (tally.cut_through) {
    warnings.emplace_back(
        "The cores of lines overlapped although no reaction between them lowers the energy. They may have cut "
        "through each other, and the jogs that this leaves are not modelled.");
  }
  if (tally.held) {
    warnings.emplace_back(
        "Some lines trembled in place, too quickly to follow. Their glide was stopped there for up to a twentieth of "
        "a step at a time.");
  }
}

}  // namespace

Journal::Journal(const Problem& problem)
    : problem_(problem), duration_(time_before(problem.steps.size())), stack_(starting_stack(problem.sample)) {
  record_.step_durations = durations_of(problem);
  record_.lines = make_network(problem.lines, problem.sample);
}

Journal::Journal(const Problem& problem, Record record)
    : problem_(problem), duration_(time_before(problem.steps.size())), record_(std::move(record)) {
  if (!begins_with(problem, record_.step_durations)) throw CheckpointError("the checkpoint is of another recipe");
  if (record_.step_durations.size() < problem.steps.size()) continue_recipe();
  stack_ = stack_of(problem, record_);
}

void Journal::continue_recipe() {
  if (record_.step < record_.step_durations.size()) {
    throw CheckpointError("the checkpoint is of a shorter recipe, and not of its end");
  }
  record_.step_durations = durations_of(problem_);
  record_.origin_row = record_.history.size() - 1;
  record_.tally.seconds = {};
  record_.wall_time = 0;
}

double Journal::time_before(std::size_t step) const {
  double time = 0;
  for (std::size_t i = 0; i < step; ++i) time += problem_.steps[i].duration;
  return time;
}

double Journal::fraction_done() const {
  return finished() ? 1 : std::min((record_.latest.time - origin_time()) / (duration_ - origin_time()), 1.0);
}

void Journal::begin(const Frame& frame, VacancyState vacancies) {
  record_.history.clear();
  record_.snapshots = {};
  record_.latest = frame;
  record_.vacancies = std::move(vacancies);
  add_frame();
}

double Journal::next_frame_time() const {
  const auto rows = static_cast<double>(record_.history.size() - record_.origin_row);
  return origin_time() + (duration_ - origin_time()) * rows / problem_.output.frames - time_before(record_.step);
}

double Journal::next_stop() const {
  const double frame_time = next_frame_time(), end = problem_.steps[record_.step].duration;
  return frame_time < end - rounding * duration_ ? frame_time : end;
}

void Journal::settle(double elapsed, const Network& lines, const Stack& stack, Frame frame, VacancyState vacancies) {
  const double end = problem_.steps[record_.step].duration;
  frame.time = time_before(record_.step) + elapsed;
  frame.steps = record_.tally.steps;
  record_.lines = lines;
  stack_ = stack;
  record_.latest = std::move(frame);
  record_.vacancies = std::move(vacancies);
  if (elapsed == next_stop() && next_frame_time() <= end + rounding * duration_) add_frame();
  record_.elapsed = elapsed < end ? elapsed : 0;
  if (elapsed >= end) ++record_.step;
  // A last step too short to have a frame of its own must still show.
  if (finished()) record_.history.back() = record_.latest;
}

void Journal::add_frame() {
  record_.snapshots.offer(record_.history.size(), record_.lines, stack_, record_.survey);
  record_.history.push_back(record_.latest);
}

Results Journal::results(const std::vector<std::string>& warnings) const {
  Results results;
  results.history = record_.history;
  if (record_.latest.time > results.history.back().time) results.history.emplace_back();
  results.history.back() = record_.latest;
  results.snapshots = record_.snapshots.finish(results.history.size() - 1, record_.lines, stack_, record_.survey);
  for (const Line& line : record_.lines) results.lines.push_back({line.burgers, line.polyline().points});
  results.layers = analyse_layers(record_.lines, stack_, problem_, record_.survey);
  results.warnings = problem_.warnings;
  std::ranges::copy(warnings, std::back_inserter(results.warnings));
  add_warnings(record_.tally, results.warnings);
  std::ranges::copy(record_.warnings, std::back_inserter(results.warnings));
  const StageSeconds& seconds = record_.tally.seconds;
  results.stage_times = {{"segments", seconds.segments},
                         {"image_stress", seconds.image_stress},
                         {"background", seconds.background},
                         {"motion", seconds.motion}};
  results.wall_time = record_.wall_time;
  return results;
}

}  // namespace epidis
