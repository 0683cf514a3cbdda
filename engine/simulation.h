#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>

#include "engine/analysis/results.h"
#include "engine/core/interruption.h"
#include "engine/sample/problem.h"

namespace epidis {

/// One run of a recipe. PETSc is not thread-safe: use all of them from one and the same thread throughout a process.
///
/// `advance` and `finish` throw `Interrupted` soon after `stop` is requested, and `std::runtime_error`, with a reason
/// fit to show to the user, if a solver fails or a number stops being finite. After either, use only what is `const`.
class Simulation {
 public:
  /// `problem` must outlive it. It goes on from `checkpoint`, if there is one: that of an unfinished run of the same
  /// problem, or of a finished run of its first steps. Throws `CheckpointError` if that cannot be used.
  explicit Simulation(const Problem& problem, std::optional<std::string_view> checkpoint = {});
  ~Simulation();

  [[nodiscard]] bool finished() const;
  /// Does the least work after which a checkpoint can be taken.
  void advance(const std::stop_token& stop = {});
  /// Taking one changes nothing, and a run that goes on from it ends with the same bits as this one.
  [[nodiscard]] std::string checkpoint();
  /// Once it has finished.
  [[nodiscard]] Results finish(const std::stop_token& stop = {});

  /// These describe the state at the end of a recent time step.
  [[nodiscard]] double fraction_done() const;
  [[nodiscard]] const Frame& frame() const;
  [[nodiscard]] Snapshot snapshot() const;
  /// They have no probes.
  [[nodiscard]] Results results_so_far() const;
  /// Spent in the engine, before the checkpoint too, but not on a run that this one continues.
  [[nodiscard]] double wall_time() const;
  /// Where the work is going, and why, if a time step is taking many calls of `advance`. Otherwise it is empty.
  [[nodiscard]] std::string hindrance() const;

 private:
  class Run;
  std::unique_ptr<Run> run_;
};

/// Called after each advance with the fraction done and the current state.
using ProgressCallback = std::function<void(double fraction, const Frame& state)>;

/// Runs a `Simulation` from start to end. Returns nothing if `stop` is requested first.
[[nodiscard]] std::optional<Results> simulate(const Problem& problem, const ProgressCallback& on_progress = {},
                                              const std::stop_token& stop = {});

}  // namespace epidis
