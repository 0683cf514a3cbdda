#include "engine/simulation.h"

#include <algorithm>
#include <stdexcept>

#include "engine/checkpoint/checkpoint.h"
#include "engine/core/stopwatch.h"
#include "engine/driving/driver.h"
#include "engine/fields/process_tuning.h"

namespace epidis {
namespace {

Checkpoint open_checkpoint(std::string_view bytes) {
  Checkpoint checkpoint = read_checkpoint(bytes);
  Record& record = checkpoint.record;
  const std::string warning =
      "The run went on from a checkpoint of another version of the engine. Its time steps began afresh there, so it "
      "may "
      "differ slightly from an unbroken run.";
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
  journal_ =
      checkpoint ? std::make_unique<Journal>(problem, std::move(stored.record)) : std::make_unique<Journal>(problem);
  driver_ = problem.sample.shapes ? make_facet_driver(*journal_) : make_flat_driver(*journal_);
  if (!stored.working_state.empty()) driver_->restore(stored.working_state);
  journal_->wall_time() += watch.seconds();
}

Simulation::~Simulation() = default;

bool Simulation::finished() const { return journal_->finished(); }

void Simulation::advance(const std::stop_token& stop) {
  const ScopedTimer timer(journal_->wall_time());
  const InterruptOn interrupt(stop);
  check_interruption();
  driver_->advance();
}

std::string Simulation::checkpoint() { return write_checkpoint(journal_->record(), finished() ? "" : driver_->save()); }

Results Simulation::finish(const std::stop_token& stop) {
  const Stopwatch watch;
  const InterruptOn interrupt(stop);
  const std::vector<Stress> stresses = driver_->probe_stresses();
  const double probe_time = watch.seconds();
  Results results = results_so_far();
  for (std::size_t i = 0; i < stresses.size(); ++i) {
    if (!stresses[i].allFinite()) throw std::runtime_error("the stress at a probe is not a finite number");
    results.probes.push_back({journal_->problem().output.probes[i], stresses[i]});
  }
  results.stage_times.push_back({"probes", probe_time});
  results.wall_time += watch.seconds();
  return results;
}

double Simulation::fraction_done() const { return journal_->fraction_done(); }

const Frame& Simulation::frame() const { return journal_->record().latest; }

Snapshot Simulation::snapshot() const {
  return take_snapshot(0, journal_->record().lines, journal_->stack(), journal_->record().survey);
}

Results Simulation::results_so_far() const { return journal_->results(driver_->warnings()); }

double Simulation::wall_time() const { return journal_->record().wall_time; }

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
