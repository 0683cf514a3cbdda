#include "server/worker/worker.h"

#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <climits>

#include "engine/job/build_problem.h"
#include "engine/simulation.h"
#include "server/common/errors.h"
#include "server/common/log.h"
#include "server/common/stop.h"
#include "server/common/text.h"
#include "server/worker/lease.h"
#include "server/worker/result_files.h"
#include "server/worker/summary.h"

namespace epidis {
namespace {

namespace api = worker::v1;

/// What an attempt has to tell the server.
struct Report {
  api::Outcome outcome;
  ResultFiles files;
};

std::string worker_name() {
  std::array<char, HOST_NAME_MAX + 1> host{};
  gethostname(host.data(), HOST_NAME_MAX);
  return escaped(fmt::format("{}:{}", host.data(), getpid()));
}

/// Repeats `call` while the server is unreachable. Returns false if `shutdown` is requested before it gets through.
bool persist(const std::function<void()>& call, const std::stop_token& shutdown) {
  constexpr std::chrono::milliseconds pause{200};
  bool warned = false;
  do {
    try {
      call();
      return true;
    } catch (const Unavailable& error) {
      if (shutdown.stop_requested()) break;
      if (!std::exchange(warned, true)) log_warning(fmt::format("{}; will keep trying", error.what()));
    }
  } while (sleep_for(pause, shutdown));
  return false;
}

Report success(const v1::JobSpec& spec, const Problem& problem, const Results& results) {
  Report report{{}, result_files(spec, problem, results)};
  api::Outcome::Success& message = *report.outcome.mutable_success();
  *message.mutable_summary() = summarise(results);
  *message.mutable_final_frame() = to_message(results.history.back());
  for (const auto& [name, content] : report.files) message.set_file_bytes(message.file_bytes() + std::ssize(content));
  return report;
}

Report failure(const std::string& reason) {
  Report report;
  report.outcome.mutable_failure()->set_reason(escaped_lines(reason));
  return report;
}

/// The server refuses this if the work stopped because the job was cancelled or lost.
Report hand_back() {
  Report report;
  report.outcome.mutable_hand_back();
  return report;
}

Report run_job(const v1::JobSpec& spec, Lease& lease, const std::stop_token& stop) {
  try {
    const auto on_progress = [&](double fraction, const Frame& state) {
      lease.set_progress(fraction, to_message(state));
    };
    const Problem problem = build_problem(spec);
    const std::optional<Results> results = simulate(problem, on_progress, stop);
    return results ? success(spec, problem, *results) : hand_back();
  } catch (const std::bad_alloc&) {
    return failure("the worker ran out of memory");
  } catch (const std::exception& error) {
    return failure(error.what());
  }
}

std::string describe(const api::Outcome& outcome) {
  if (outcome.has_failure()) return "failed: " + outcome.failure().reason();
  return outcome.has_success() ? "succeeded" : "handed back";
}

void deliver(QueueClient& client, const api::Attempt& attempt, Report report, const std::stop_token& shutdown) {
  *report.outcome.mutable_attempt() = attempt;
  bool held = false;
  const bool reached = persist([&] { held = client.finish(report.outcome, report.files); }, shutdown);
  if (!reached) {
    log_warning(fmt::format("job {}: left to expire, since the server is unreachable", attempt.job_id()));
  } else {
    log_info(fmt::format("job {}: {}", attempt.job_id(),
                         held ? describe(report.outcome) : "dropped, since it was cancelled or its lease ran out"));
  }
}

void run_attempt(QueueClient& client, const api::Assignment& assignment, const std::stop_token& shutdown) {
  log_info(fmt::format("job {}: started", assignment.attempt().job_id()));
  std::stop_source work;
  const std::stop_callback stop_work(shutdown, [&] { work.request_stop(); });
  Lease lease(client, assignment, work);
  try {
    deliver(client, assignment.attempt(), run_job(assignment.spec(), lease, work.get_token()), shutdown);
  } catch (const UsageError& refusal) {
    deliver(client, assignment.attempt(), failure(fmt::format("the server refused the results: {}", refusal.what())),
            shutdown);
  }
}

}  // namespace

void run_worker(const Endpoint& endpoint, const std::stop_token& shutdown) {
  QueueClient client(endpoint);
  const std::string name = worker_name();
  log_info(fmt::format("worker {} takes jobs from {}", name, endpoint.address.to_string()));
  while (!shutdown.stop_requested()) {
    std::optional<api::Assignment> assignment;
    persist([&] { assignment = client.claim(name, shutdown); }, shutdown);
    if (assignment) run_attempt(client, *assignment, shutdown);
  }
}

}  // namespace epidis
