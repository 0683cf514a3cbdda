// The one step loop. `Run::take_step` is the flow chart of the paper, and docs/numerics.md explains its stages.

#include "engine/simulation.h"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "engine/checkpoint/checkpoint.h"
#include "engine/core/parallel.h"
#include "engine/core/stopwatch.h"
#include "engine/fields/network_field.h"
#include "engine/fields/process_tuning.h"
#include "engine/stepping/abm.h"
#include "engine/stepping/activity.h"
#include "engine/stepping/body.h"
#include "engine/stepping/growth.h"
#include "engine/stepping/pace.h"
#include "engine/stepping/resolution.h"
#include "engine/stepping/working_state.h"
#include "engine/topology/extension.h"
#include "engine/topology/reactions.h"

namespace epidis {

/// The direct field then still errs by less than the image stress lags.
constexpr double precision_of_field = 0.5;

class Simulation::Run {
 public:
  explicit Run(Journal journal)
      : journal_(std::move(journal)),
        problem_(journal_.problem()),
        media_(problem_),
        body_(problem_.sample.shapes ? make_faceted_crystal(journal_, media_) : make_flat_film(journal_, media_)),
        network_(journal_.record().lines),
        field_(media_, problem_.numerics.refine * (is_plain() ? 1 : precision_of_field)),
        reactions_(media_) {}

  /// Works until a state is worth entering in the journal, or for a while if none comes.
  void advance() {
    if (!now_) return begin_recipe_step();
    const double stop = journal_.next_stop();
    bool stepped = false;
    do {
      stepped = take_step(stop);
    } while (stepped && now_->elapsed < stop && body_->would_go_on());
    if (stepped) body_->record(network_, *now_);
    if (journal_.record().step != now_->step_index) now_.reset();
    body_->pause();
    field_.forget();
  }

  [[nodiscard]] std::string hindrance() const {
    return corrections_ > 0 ? describe_unrest(network_, problem_.sample.cell_size) : "";
  }
  [[nodiscard]] Journal& journal() { return journal_; }
  [[nodiscard]] std::vector<std::string> warnings() const { return body_->warnings(); }
  [[nodiscard]] std::vector<Stress> probe_stresses() {
    set_active(network_, true);
    return body_->probe_stresses(network_);
  }

  /// What it needs beyond the journal to go on bit for bit. It must be able to go on without.
  [[nodiscard]] std::string save() { return write_working_state(media_, *this); }
  void restore(const std::string& working_state) { read_working_state(working_state, media_, *this); }

  template <class Archive>
  void serialize(Archive& archive) {
    std::optional<double> elapsed = now_ ? std::optional(now_->elapsed) : std::nullopt;
    archive(elapsed, network_, field_, reactions_, pace_, abm_, corrections_);
    body_->transfer(archive);
    if (elapsed && !now_) now_.emplace(problem_, media_, journal_.record().step, *elapsed);
  }

 private:
  /// Returns false if the step is not yet done, and the next call is to go on with it.
  bool take_step(double stop) {
    if (problem_.numerics.integrator == Integrator::abm) return take_explicit_step(stop);
    if (corrections_ == 0) grow(stop);
    constexpr int corrections_between_pauses = 64;
    do {
      choose_active_nodes();
      remesh_lines();
      update_image_stress();
      glide_and_climb();
      change_topology();
    } while (++corrections_ % corrections_between_pauses != 0 && !is_settled(network_));
    if (!is_settled(network_)) return false;
    corrections_ = 0;
    body_->diffuse_vacancies(network_, *now_, pace_.length());
    pace_.end_step(network_, *now_);
    ++journal_.tally().steps;
    return true;
  }

  bool take_explicit_step(double stop) {
    turn_ends();
    const double start = now_->elapsed, limit = std::min(stop, start + body_->prepare_step(network_, *now_));
    update_image_stress();
    now_ = abm_.advance(network_, *now_, limit, [&](const Network& lines, const Moment& at) {
      field_.forget();
      return forces_on(lines, lines, at);
    });
    body_->age_image_stress(network_, *now_, now_->elapsed - start);
    body_->diffuse_vacancies(network_, *now_, now_->elapsed - start);
    change_topology();
    remesh_lines();
    ++journal_.tally().steps;
    return true;
  }

  void begin_recipe_step() {
    now_.emplace(problem_, media_, journal_.record().step, journal_.record().elapsed);
    set_temperature(network_, problem_.sample, now_->stack.temperature);
    pace_.restart(network_, *now_);
    abm_.restart(*now_);
    set_active(network_, true);
    body_->begin_recipe_step(network_, *now_);
    body_->pause();
    remesh_lines();
  }

  /// Moves on the clock, the temperature and the surface, and lengthens the lines that end on that.
  void grow(double stop) {
    turn_ends();
    const double longest = body_->prepare_step(network_, *now_);
    const Moment start = std::exchange(*now_, now_->at(pace_.next_time(*now_, stop, longest)));
    const double length = now_->elapsed - start.elapsed;
    for (Line& line : network_) {
      const std::vector<Vector3> displacements = guess_growth(line, start, length, network_.size());
      for (std::size_t i = 0; i < line.nodes.size(); ++i) line.nodes[i].position += displacements[i];
      level_ends(line, *now_);
    }
    set_temperature(network_, problem_.sample, now_->stack.temperature);
    field_.forget();
    body_->age_image_stress(network_, *now_, length);
    for (Line& line : network_) {
      for (Node& node : line.nodes) {
        if (is_plain()) node.image_age = 1;
        // The lines must give off just what the vacancies take up, and those take steps of first order.
        if (body_->vacancies_matter()) node.step.last_length = 0;
      }
    }
    pace_.begin_step(network_, *now_, length, is_plain() || body_->vacancies_matter());
    change_topology();
  }

  void turn_ends() {
    for (Line& line : network_) {
      const bool ends_climb = resolution_of(line, *now_, network_.size()).boundary_layer > 0;
      turn_tips(line, now_->stack, media_, problem_.physics, now_->step().growth_rate(), ends_climb);
    }
  }

  /// At first those whose turn it is, and from then on those that have not settled.
  void choose_active_nodes() {
    const ScopedTimer timer(journal_.tally().seconds.segments);
    if (corrections_ > 0) set_active(network_, is_plain());
    activate_unsettled(network_, now_->stack.cell_size);
    complete_activity(network_, now_->stack.cell_size, body_->exit_radius());
    pace_.let_join(network_);
  }

  void update_image_stress() {
    const ScopedTimer timer(journal_.tally().seconds.image_stress);
    body_->update_image_stress(network_, now_->stack);
  }

  /// One correction of the active nodes toward the end of the step.
  void glide_and_climb() {
    Excerpt excerpt(network_);
    if (is_plain()) field_.forget();
    const std::vector<LineForces> forces = forces_on(excerpt.lines, network_, *now_);

    const ScopedTimer timer(journal_.tally().seconds.motion);
    const std::vector<Junction> junctions = junctions_of(excerpt.lines, now_->stack.cell_size);
    const Corrections corrections = solve_corrections(excerpt.lines, junctions, forces, {*now_, network_.size()});
    field_.add_travel(apply_corrections(excerpt.lines, junctions, corrections, now_->refine()));
    excerpt.put_back(network_);
    for (const Line& line : excerpt.lines) journal_.tally().node_moves += std::ssize(line.nodes);
  }

  /// On `lines`, which are all or part of `network`.
  [[nodiscard]] std::vector<LineForces> forces_on(const Network& lines, const Network& network, const Moment& at) {
    const ScopedTimer timer(journal_.tally().seconds.background);
    return total_forces(lines, {at.stack, media_, problem_.physics.elastic, at.refine(), body_->exit_radius(),
                                [&](auto points) { return field_.stress(network, at.stack, points); }});
  }

  void change_topology() {
    const ScopedTimer timer(journal_.tally().seconds.segments);
    body_->fit_to_surface(network_, now_->stack);
    if (problem_.physics.reactions) {
      const std::vector<Vector3> places = reactions_.apply(network_, now_->stack);
      stir_around(network_, places, now_->stack);
      if (!places.empty()) body_->fit_to_surface(network_, now_->stack);
      journal_.tally().cut_through |= reactions_.lines_cut_through();
    }
  }

  void remesh_lines() {
    const ScopedTimer timer(journal_.tally().seconds.segments);
    measure_clearances(network_, now_->stack.cell_size);
    for_each_index(network_.size(), 8, [&](std::size_t i) {
      if (network_[i].active)
        remesh(network_[i], resolution_of(network_[i], *now_, network_.size()).spacing, now_->stack);
    });
    check_node_count(network_);
  }

  [[nodiscard]] bool is_plain() const { return problem_.numerics.stepping == Stepping::plain; }

  Journal journal_;
  const Problem& problem_;
  Media media_;
  std::unique_ptr<Body> body_;
  Network network_;
  NetworkField field_;
  Reactions reactions_;
  Pace pace_;
  AbmStepper abm_;
  std::optional<Moment> now_;  ///< None between the steps of the recipe. Within a time step it is that step's end.
  int corrections_ = 0;        ///< So far in the time step that is under way.
};

namespace {

Checkpoint open_checkpoint(std::string_view bytes) {
  Checkpoint checkpoint = read_checkpoint(bytes);
  Record& record = checkpoint.record;
  const std::string warning =
      "The run went on from a checkpoint of another version of the engine. Its time steps began afresh there, so it "
      "may differ slightly from an unbroken run.";
  const bool unfinished = record.step < record.step_durations.size();
  if (unfinished && checkpoint.working_state.empty() && std::ranges::count(record.warnings, warning) == 0) {
    record.warnings.push_back(warning);
  }
  return checkpoint;
}

}  // namespace

Simulation::Simulation(const Problem& problem, std::optional<std::string_view> checkpoint) {
  const Stopwatch watch;
  tune_process();
  Checkpoint stored = checkpoint ? open_checkpoint(*checkpoint) : Checkpoint();
  run_ = std::make_unique<Run>(checkpoint ? Journal(problem, std::move(stored.record)) : Journal(problem));
  if (!stored.working_state.empty()) run_->restore(stored.working_state);
  run_->journal().wall_time() += watch.seconds();
}

Simulation::~Simulation() = default;

bool Simulation::finished() const { return run_->journal().finished(); }

void Simulation::advance(const std::stop_token& stop) {
  const ScopedTimer timer(run_->journal().wall_time());
  const InterruptOn interrupt(stop);
  check_interruption();
  with_team([&] { run_->advance(); });
}

std::string Simulation::checkpoint() {
  return write_checkpoint(run_->journal().record(), finished() ? "" : run_->save());
}

Results Simulation::finish(const std::stop_token& stop) {
  const Stopwatch watch;
  const InterruptOn interrupt(stop);
  const std::vector<Stress> stresses = run_->probe_stresses();
  const double probe_time = watch.seconds();
  Results results = results_so_far();
  for (std::size_t i = 0; i < stresses.size(); ++i) {
    if (!stresses[i].allFinite()) throw std::runtime_error("the stress at a probe is not a finite number");
    results.probes.push_back({run_->journal().problem().output.probes[i], stresses[i]});
  }
  results.stage_times.push_back({"probes", probe_time});
  results.wall_time += watch.seconds();
  return results;
}

double Simulation::fraction_done() const { return run_->journal().fraction_done(); }

const Frame& Simulation::frame() const { return run_->journal().record().latest; }

Snapshot Simulation::snapshot() const {
  return take_snapshot(0, run_->journal().record().lines, run_->journal().stack(), run_->journal().record().survey);
}

Results Simulation::results_so_far() const { return run_->journal().results(run_->warnings()); }

std::string Simulation::hindrance() const { return run_->hindrance(); }

double Simulation::wall_time() const { return run_->journal().record().wall_time; }

std::optional<Results> simulate(const Problem& problem, const ProgressCallback& on_progress,
                                const std::stop_token& stop) {
  try {
    Simulation simulation(problem);
    while (!simulation.finished()) {
      simulation.advance(stop);
      if (on_progress) on_progress(simulation.fraction_done(), simulation.frame());
    }
    return simulation.finish(stop);
  } catch (const Interrupted&) {
    return std::nullopt;
  }
}

}  // namespace epidis
