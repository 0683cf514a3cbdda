#include "server/worker/attempt.h"

#include <fmt/core.h>
#include <unistd.h>

#include "client/export/report.h"
#include "engine/checkpoint/envelope.h"
#include "engine/core/stopwatch.h"
#include "engine/job/build_problem.h"
#include "engine/simulation.h"
#include "server/common/errors.h"
#include "server/common/log.h"
#include "server/common/text.h"
#include "server/common/upload_limit.h"
#include "server/worker/backstop.h"
#include "server/worker/checkpoint_sender.h"
#include "server/worker/crash_reporter.h"
#include "server/worker/lease.h"
#include "server/worker/limit_guard.h"
#include "server/worker/recipe_place.h"
#include "server/worker/result_files.h"
#include "server/worker/summary.h"

namespace epidis {
namespace {

namespace api = worker::v1;

/// A chore that holds up the engine is followed by a pause this many times as long.
constexpr double pause_per_chore = 50;
/// What the checkpoints of one job may write to the database.
constexpr double checkpoint_bytes_per_second = 1e6;

Pace checkpoint_pace(const std::optional<double>& interval) {
  return {1.0 / 20, Seconds(interval.value_or(1)), Seconds(interval.value_or(60))};
}

RunLimits limits_of(const api::Assignment& assignment) {
  return {assignment.time_limit_s(), assignment.run_time_s(), assignment.memory_limit_bytes()};
}

Report hand_back(std::shared_ptr<const SavedRun> checkpoint) {
  Report report{{}, {}, std::move(checkpoint)};
  report.outcome.mutable_hand_back();
  return report;
}

/// The same end of a job, as a report that the server has no reason to refuse.
Report after_refusal(const api::Outcome& refused, const std::string& cause) {
  if (refused.has_hand_back()) return hand_back(nullptr);
  Report report;
  if (refused.has_wrap_up()) {
    report.outcome.mutable_wrap_up();
  } else {
    const std::string reason =
        refused.has_failure() ? refused.failure().reason() : "the server refused the results: " + cause;
    report.outcome.mutable_failure()->set_reason(escaped_lines(reason));
  }
  return report;
}

std::string describe(const api::Outcome& outcome) {
  if (outcome.has_failure()) return "failed: " + outcome.failure().reason();
  if (outcome.has_wrap_up()) return "ended early, and is wrapped up";
  return outcome.has_success() ? "succeeded" : "handed back";
}

class AttemptRun {
 public:
  AttemptRun(QueueClient& client, const api::Assignment& assignment, const WorkerOptions& options,
             const Shutdown& shutdown, const Restart& restart)
      : client_(client), assignment_(assignment), options_(options), shutdown_(shutdown), restart_(restart) {
    provenance_.continued_job_id = assignment.continued_job_id();
  }

  void run() {
    if (assignment_.checkpoint().format() > checkpoint_format) refuse_newer_checkpoint();
    if (assignment_.wrap_up()) {
      if (!load_for_wrap_up()) return;
    } else if (const Report report = run_job(); given_up_ || (lease_.holds_job() && deliver(report))) {
      return;
    }
    deliver_wrap_up(so_far().get());
  }

 private:
  [[nodiscard]] std::string about(std::string_view text) const {
    return fmt::format("job {}: {}", assignment_.attempt().job_id(), text);
  }

  void refuse_newer_checkpoint() {
    deliver(hand_back(nullptr));
    throw UsageError(about("a newer release of EpiDiS wrote its checkpoint. Upgrade this worker."));
  }

  Report run_job() {
    const LimitGuard guard(limits_of(assignment_), work_);
    try {
      const Backstop backstop(work_.get_token(), [&] { give_up(guard.breach()); });
      load();
      provenance_.add_this_worker();
      keep_fallback();
      post_progress();
      return advance_to_end() ? success() : hand_back(take_checkpoint());
    } catch (const Interrupted&) {
      const std::optional<std::string> breach = guard.breach();
      return breach ? failure(*breach, so_far().get()) : hand_back(sender_.close());
    } catch (const std::bad_alloc&) {
      return failure("the worker ran out of memory", so_far().get());
    } catch (const std::exception& error) {
      return failure(error.what(), so_far().get());
    }
  }

  /// Ends the attempt while the engine still runs on the main thread, so it must leave `simulation_` alone.
  void give_up(const std::optional<std::string>& breach) {
    given_up_ = true;
    log_warning(about("the engine is in a call that cannot be interrupted"));
    try {
      const std::shared_ptr<const Results> fallback = fallback_;
      const bool delivered =
          lease_.holds_job() && deliver(breach ? failure(*breach, fallback.get()) : hand_back(sender_.close()));
      // A checkpoint that is still loading has frames, which the next worker can write.
      if (!delivered && (fallback || !assignment_.has_checkpoint())) deliver_wrap_up(fallback.get());
    } catch (const std::exception& error) {
      log_warning(about(error.what()));
    }
    if (!restart_.is_possible()) return;
    if (shutdown_.requested.stop_requested()) _exit(static_cast<int>(ExitStatus::done));
    log_info("starting afresh, to end that call");
    restart_();
  }

  /// Returns false if the wrap-up is better left to another worker.
  bool load_for_wrap_up() {
    try {
      load();
    } catch (const Interrupted&) {
      return false;
    } catch (const std::exception& error) {
      log_warning(about(error.what()));
    }
    return true;
  }

  void load() {
    problem_ = build_problem(assignment_.spec());
    if (assignment_.has_checkpoint()) resume();
    if (!simulation_) simulation_.emplace(*problem_);
  }

  void resume() {
    const api::CheckpointInfo& info = assignment_.checkpoint();
    std::optional<std::string> bytes;
    persist([&] { bytes = client_.read_checkpoint(assignment_.attempt(), work_.get_token()); }, work_.get_token());
    if (!bytes) throw Interrupted();
    try {
      simulation_.emplace(*problem_, *bytes);
      provenance_.runners.assign(info.runners().begin(), info.runners().end());
      log_info(about(fmt::format("goes on from its checkpoint at {:.1f} %", 100 * simulation_->fraction_done())));
    } catch (const CheckpointError& error) {
      // A run from the beginning ends with the same bits, unless the job continues another.
      if (assignment_.wrap_up() || !assignment_.continued_job_id().empty()) throw;
      problem_->warnings.push_back(fmt::format("The run began again, since {}.", error.what()));
      log_warning(about(problem_->warnings.back()));
    }
  }

  /// Returns false if the worker is stopping.
  bool advance_to_end() {
    while (!simulation_->finished()) {
      if (shutdown_.requested.stop_requested()) return false;
      simulation_->advance(work_.get_token());
      // Only after an advance, since the server takes a checkpoint as a sign that the job gets ahead.
      if (checkpoints_.due() && !simulation_->finished()) sender_.send(take_checkpoint());
      if (previews_.due()) take_preview();
      post_progress();
    }
    return true;
  }

  void post_progress() {
    const Frame& frame = simulation_->frame();
    const bool finished = simulation_->finished();
    std::string place =
        finished ? "after the recipe, at the probes and results" : place_in_recipe(problem_->steps, frame.time);
    board_.post(simulation_->fraction_done(), to_message(frame), std::move(place), simulation_->hindrance());
  }

  /// Null if it is too large to store.
  std::shared_ptr<const SavedRun> take_checkpoint() {
    const Stopwatch watch;
    SavedRun saved{{}, simulation_->checkpoint()};
    saved.info.set_size_bytes(std::ssize(saved.bytes));
    saved.info.set_format(checkpoint_format);
    saved.info.set_progress(std::clamp(simulation_->fraction_done(), 0.0, 1.0));
    *saved.info.mutable_frame() = to_message(simulation_->frame());
    saved.info.mutable_runners()->Add(provenance_.runners.begin(), provenance_.runners.end());
    const double pause = std::max(pause_per_chore * watch.seconds(),
                                  static_cast<double>(saved.bytes.size()) / checkpoint_bytes_per_second);
    checkpoints_.done(Seconds(options_.checkpoint_interval.value_or(pause)));
    if (saved.info.size_bytes() <= max_upload_bytes) return std::make_shared<const SavedRun>(std::move(saved));
    log_warning(about("its checkpoint exceeds 1 GiB, and is not stored"));
    return nullptr;
  }

  void take_preview() {
    const Stopwatch watch;
    board_.post_preview(preview_json(*problem_, simulation_->snapshot()));
    keep_fallback();
    previews_.done(Seconds(pause_per_chore * watch.seconds()));
  }

  void keep_fallback() { fallback_ = so_far(); }

  /// Null if there are none.
  [[nodiscard]] std::shared_ptr<const Results> so_far() const {
    if (!simulation_) return nullptr;
    try {
      auto results = std::make_shared<Results>(simulation_->results_so_far());
      results->warnings.insert(results->warnings.begin(),
                               fmt::format("The run ended early, at {:.3g} % of its recipe. These results are of the "
                                           "last state that it reached, and have no probes.",
                                           100 * simulation_->fraction_done()));
      return results;
    } catch (const std::exception& error) {
      log_warning(about(fmt::format("its frames so far cannot be gathered: {}", error.what())));
      return nullptr;
    }
  }

  /// Returns their description.
  api::Outcome::Success add_results(Report& report, const Results& results, bool complete) const {
    Provenance provenance = provenance_;
    provenance.complete = complete;
    report.files = result_files(assignment_.spec(), *problem_, results, provenance);
    api::Outcome::Success message;
    *message.mutable_summary() = summarise(results);
    *message.mutable_final_frame() = to_message(results.history.back());
    for (const auto& [name, content] : report.files) message.set_file_bytes(message.file_bytes() + std::ssize(content));
    return message;
  }

  template <typename Ending>
  void add_results_so_far(Report& report, Ending& ending, const Results* results) const {
    if (results == nullptr) return;
    try {
      api::Outcome::Success message = add_results(report, *results, /*complete=*/false);
      *ending.mutable_so_far() = std::move(message);
    } catch (const std::exception& error) {
      report.files.clear();
      log_warning(about(fmt::format("its frames so far cannot be written: {}", error.what())));
    }
  }

  Report success() {
    Report report{{}, {}, take_checkpoint()};
    // The probes can take long, and be interrupted.
    if (!problem_->output.probes.empty() && !problem_->steps.empty()) {
      sender_.send(report.checkpoint);
      keep_fallback();
    }
    *report.outcome.mutable_success() = add_results(report, simulation_->finish(work_.get_token()), /*complete=*/true);
    return report;
  }

  [[nodiscard]] Report failure(const std::string& reason, const Results* results) const {
    Report report;
    report.outcome.mutable_failure()->set_reason(escaped_lines(reason));
    add_results_so_far(report, *report.outcome.mutable_failure(), results);
    return report;
  }

  void deliver_wrap_up(const Results* results) {
    Report report;
    add_results_so_far(report, *report.outcome.mutable_wrap_up(), results);
    if (!deliver(report)) log_info(about("dropped, since its lease ran out"));
  }

  /// Returns false if the server says that the attempt has no right to it.
  bool deliver(const Report& report) {
    try {
      return send(report);
    } catch (const UsageError& refusal) {
      log_warning(about(refusal.what()));
      return send(after_refusal(report.outcome, refusal.what()));
    }
  }

  bool send(const Report& report) {
    bool held = true;
    if (!persist([&] { held = client_.finish(assignment_.attempt(), report); }, shutdown_.overdue)) {
      log_warning(about("left to expire, since the server is unreachable"));
    } else if (held) {
      log_info(about(describe(report.outcome)));
    }
    return held;
  }

  QueueClient& client_;
  const api::Assignment& assignment_;
  const WorkerOptions& options_;
  const Shutdown& shutdown_;
  const Restart& restart_;
  std::stop_source work_;
  std::stop_callback<std::function<void()>> interrupt_when_overdue_{shutdown_.overdue,
                                                                    [this] { work_.request_stop(); }};
  ProgressBoard board_{assignment_, options_.stall_after};
  Lease lease_{client_, assignment_, board_, work_};
  CheckpointSender sender_{client_, assignment_.attempt()};
  Pace checkpoints_ = checkpoint_pace(options_.checkpoint_interval);
  Pace previews_{1.0 / 200, Seconds(1), Seconds(60)};
  Provenance provenance_;
  std::optional<Problem> problem_;
  std::optional<Simulation> simulation_;
  /// Recent results for `give_up`. Once there are any, `problem_` and `provenance_` no longer change.
  std::atomic<std::shared_ptr<const Results>> fallback_;
  bool given_up_ = false;
};

void report_crash(QueueClient& client, const api::Attempt& attempt, const std::string& description) {
  Report report;
  report.outcome.mutable_crash()->set_reason(description);
  log_error(fmt::format("job {}: the engine crashed ({})", attempt.job_id(), description));
  try {
    static_cast<void>(client.finish(attempt, report));
  } catch (const std::exception& error) {
    log_warning(error.what());
  }
}

}  // namespace

void run_attempt(QueueClient& client, const api::Assignment& assignment, const WorkerOptions& options,
                 const Shutdown& shutdown, const Restart& restart) {
  log_info(fmt::format("job {}: started", assignment.attempt().job_id()));
  const CrashReporter reporter([&](const std::string& cause) { report_crash(client, assignment.attempt(), cause); });
  AttemptRun(client, assignment, options, shutdown, restart).run();
}

}  // namespace epidis
