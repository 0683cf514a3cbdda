#include "engine/simulation.h"

#include <malloc.h>

#include <algorithm>
#include <stdexcept>

#include "engine/analysis/analysis.h"
#include "engine/analysis/snapshots.h"
#include "engine/core/stopwatch.h"
#include "engine/fields/image_stress.h"
#include "engine/fields/probes.h"
#include "engine/mobility/vacancy_field.h"
#include "engine/scheduling/schedule.h"

extern "C" void openblas_set_num_threads(int count);

namespace epidis {
namespace {

double total_duration(const Problem& problem) {
  double total = 0;
  for (const Step& step : problem.steps) total += step.duration;
  return total;
}

class Simulation {
 public:
  explicit Simulation(const Problem& problem)
      : problem_(problem),
        media_(problem),
        images_(media_, problem.numerics.refine, problem.numerics.elastic_solver),
        vacancies_(problem),
        network_(make_network(problem.lines, problem.sample)),
        stack_(starting_stack(problem.sample)),
        duration_(total_duration(problem)) {
    record_frame();
  }

  /// Returns false if it was stopped.
  bool run_recipe_step(std::size_t index, const ProgressCallback& on_progress, const std::stop_token& stop) {
    Moment now(problem_, media_, index, 0);
    const double begun = time_, duration = now.step().duration;
    set_temperature(network_, problem_.sample, now.stack.temperature);
    images_.restart();
    Schedule schedule(network_, now, images_, tally_, stop);

    while (now.elapsed < duration) {
      // A frame within rounding of the step's end falls on that end.
      const double frame_time = next_frame_time() - begun, slack = 1e-9 * duration_;
      const double limit = frame_time < duration - slack ? frame_time : duration;

      vacancies_.prepare(network_, now.stack, index, now.elapsed);
      const Interval interval =
          schedule.advance(std::min(limit, now.elapsed + vacancies_.longest_step()), !vacancies_.matters());
      if (stop.stop_requested()) return false;
      now = interval.end;
      vacancies_.advance(network_, interval.emissions, now.stack, interval.length);

      stack_ = now.stack;
      time_ = begun + now.elapsed;
      if (now.elapsed == limit && frame_time <= duration + slack) record_frame();
      if (on_progress) on_progress(std::min(time_ / duration_, 1.0), frame());
    }
    return true;
  }

  Results finish() {
    // A last step too short to have a frame of its own must still show.
    results_.history.back() = frame();
    results_.snapshots = std::move(snapshots_).finish(results_.history.size() - 1, network_, stack_);
    measure_probes();
    for (const Line& line : network_) results_.lines.push_back({line.burgers, line.polyline().points});
    results_.layers = analyse_layers(network_, stack_, problem_);
    results_.warnings = problem_.warnings;
    std::ranges::move(vacancies_.warnings(), std::back_inserter(results_.warnings));
    if (coarsened_ || images_.coarsened()) {
      results_.warnings.emplace_back(
          "The finite element mesh reached its size limit and was coarsened, so image stresses are less accurate than "
          "`refine` asks for.");
    }
    if (tally_.cut_through) {
      results_.warnings.emplace_back(
          "The cores of lines overlapped although no reaction between them lowers the energy. They may have cut "
          "through each other, and the jogs that this leaves are not modelled.");
    }
    if (tally_.held) {
      results_.warnings.emplace_back(
          "Some lines trembled in place, too quickly to follow. Their glide was stopped there for up to a twentieth of "
          "a step at a time.");
    }
    results_.stage_times = {{"segments", tally_.seconds.segments},
                            {"image_stress", tally_.seconds.image_stress},
                            {"background", tally_.seconds.background},
                            {"motion", tally_.seconds.motion},
                            {"probes", probe_time_}};
    results_.wall_time = watch_.seconds();
    return std::move(results_);
  }

 private:
  [[nodiscard]] double next_frame_time() const {
    return duration_ * static_cast<double>(results_.history.size()) / problem_.output.frames;
  }

  [[nodiscard]] Frame frame() const {
    Frame frame = analyse_frame(network_, stack_, problem_);
    frame.supersaturation = vacancies_.mean_supersaturation(stack_);
    frame.time = time_;
    frame.steps = tally_.steps;
    return frame;
  }

  void record_frame() {
    snapshots_.offer(results_.history.size(), network_, stack_);
    results_.history.push_back(frame());
  }

  void measure_probes() {
    const ScopedTimer timer(probe_time_);
    const std::vector<Vector3>& points = problem_.output.probes;
    const ProbeStresses found = dislocation_stress(problem_.physics.elastic ? network_ : Network(), stack_, media_,
                                                   problem_.numerics.refine, points, problem_.numerics.elastic_solver);
    coarsened_ = found.coarsened;
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (!found.stresses[i].allFinite()) throw std::runtime_error("the stress at a probe is not a finite number");
      results_.probes.push_back({points[i], found.stresses[i] + stack_.slab_at(points[i].z()).stress});
    }
  }

  Stopwatch watch_;
  const Problem& problem_;
  Media media_;
  ImageStress images_;
  VacancyField vacancies_;
  Network network_;
  Stack stack_;
  double duration_;
  double time_ = 0;
  Tally tally_;

  bool coarsened_ = false;
  double probe_time_ = 0;
  SnapshotLog snapshots_;
  Results results_;
};

}  // namespace

std::optional<Results> simulate(const Problem& problem, const ProgressCallback& on_progress,
                                const std::stop_token& stop) {
  // OpenBLAS's own threads would fight the engine's for the cores.
  openblas_set_num_threads(1);
  // Each finite element solve needs the same large blocks again, and fresh pages from the system are slow.
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, 1 << 30);
  Simulation simulation(problem);
  for (std::size_t index = 0; index < problem.steps.size(); ++index) {
    if (!simulation.run_recipe_step(index, on_progress, stop)) return std::nullopt;
  }
  return simulation.finish();
}

}  // namespace epidis
