#include "engine/simulation.h"

#include <malloc.h>

#include <algorithm>
#include <stdexcept>

#include "engine/analysis/analysis.h"
#include "engine/core/stopwatch.h"
#include "engine/fields/image_stress.h"
#include "engine/fields/probes.h"
#include "engine/integration/time_stepper.h"
#include "engine/mobility/vacancy_field.h"
#include "engine/network/neighbours.h"
#include "engine/topology/escape.h"
#include "engine/topology/extension.h"
#include "engine/topology/reactions.h"

extern "C" void openblas_set_num_threads(int count);

namespace epidis {
namespace {

/// Past this a time step takes minutes, so a job that gets here has run away.
constexpr std::size_t node_limit = 500'000;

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
        reactions_(media_),
        network_(make_network(problem.lines, problem.sample)),
        stack_(starting_stack(problem.sample)),
        duration_(total_duration(problem)) {
    results_.history.push_back(frame());
  }

  /// Returns false if it was stopped.
  bool run_recipe_step(std::size_t index, const ProgressCallback& on_progress, const std::stop_token& stop) {
    Moment now(problem_, media_, index, 0);
    const double begun = time_, duration = now.step().duration;
    const std::unique_ptr<TimeStepper> stepper = make_stepper(problem_.numerics.integrator, now.step());
    set_temperature(network_, problem_.sample, now.stack.temperature);
    images_.restart();

    while (now.elapsed < duration) {
      if (stop.stop_requested()) return false;
      // A frame within rounding of the step's end falls on that end.
      const double frame_time = next_frame_time() - begun, slack = 1e-9 * duration_;
      const double limit = frame_time < duration - slack ? frame_time : duration;

      adapt_segments(now);
      choose_extensions(now);
      update_image_stress(now);
      now = move_lines(*stepper, now, limit);
      change_topology(now.stack);

      stack_ = now.stack;
      time_ = begun + now.elapsed;
      ++step_count_;
      if (now.elapsed == limit && frame_time <= duration + slack) results_.history.push_back(frame());
      if (on_progress) on_progress(std::min(time_ / duration_, 1.0), frame());
    }
    return true;
  }

  Results finish() {
    // A last step too short to have a frame of its own must still show.
    results_.history.back() = frame();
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
    if (reactions_.lines_cut_through()) {
      results_.warnings.emplace_back(
          "The cores of lines overlapped although no reaction between them lowers the energy. They may have cut "
          "through each other, and the jogs that this leaves are not modelled.");
    }
    if (lines_held_) {
      results_.warnings.emplace_back(
          "Some lines trembled in place, too quickly to follow. Their glide was stopped there for up to a twentieth of "
          "a step at a time.");
    }
    results_.stage_times = {
        {"segments", segment_time_}, {"image_stress", image_time_}, {"motion", motion_time_}, {"probes", probe_time_}};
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
    frame.steps = step_count_;
    return frame;
  }

  void adapt_segments(const Moment& now) {
    const ScopedTimer timer(segment_time_);
    const Clearances clearances = clearances_of(network_, now.stack.cell_size);
    std::size_t node_count = 0;
    for (std::size_t i = 0; i < network_.size(); ++i) {
      Line& line = network_[i];
      remesh(line, resolution_of(line, now, network_.size()).spacing, now.stack, clearances[i]);
      node_count += line.nodes.size();
    }
    if (node_count > node_limit) {
      throw std::runtime_error("the lines need more than " + std::to_string(node_limit) + " nodes");
    }
  }

  void choose_extensions(const Moment& now) {
    const double rate = now.step().growth_rate();
    if (!problem_.physics.extension || rate <= 0) return;
    for (Line& line : network_) {
      if (line.pinned || resolution_of(line, now, network_.size()).boundary_layer > 0) continue;
      turn_tips(line, now.stack, media_, problem_.physics, rate);
    }
  }

  void update_image_stress(const Moment& now) {
    const ScopedTimer timer(image_time_);
    if (problem_.physics.elastic) images_.update(network_, now.stack);
  }

  Moment move_lines(TimeStepper& stepper, const Moment& now, double limit) {
    const ScopedTimer timer(motion_time_);
    vacancies_.prepare(network_, now.stack, now.step_index, now.elapsed);
    const StepTaken taken =
        stepper.advance(network_, now, std::min(limit, now.elapsed + vacancies_.longest_step()), images_.exit_radius());
    vacancies_.advance(network_, taken.end.stack, taken.length);
    images_.add_travel(taken.travel);
    lines_held_ = lines_held_ || taken.held;
    return taken.end;
  }

  void change_topology(const Stack& stack) {
    const ScopedTimer timer(segment_time_);
    bool changed = remove_escaped(network_, stack);
    if (problem_.physics.reactions) changed = reactions_.apply(network_, stack) || changed;
    if (changed) images_.add_travel(images_.exit_radius());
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
  Reactions reactions_;
  Network network_;
  Stack stack_;
  double duration_;
  double time_ = 0;
  int step_count_ = 0;

  bool coarsened_ = false;
  bool lines_held_ = false;
  double segment_time_ = 0, image_time_ = 0, motion_time_ = 0, probe_time_ = 0;
  Results results_;
};

}  // namespace

std::optional<Results> simulate(const Problem& problem, const ProgressCallback& on_progress,
                                const std::stop_token& stop) {
  // OpenBLAS's own threads would fight OpenMP's for the cores.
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
