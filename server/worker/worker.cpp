#include "server/worker/worker.h"

#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <climits>
#include <thread>

#include "server/common/errors.h"
#include "server/common/log.h"
#include "server/common/stop.h"
#include "server/common/text.h"
#include "server/worker/attempt.h"
#include "server/worker/limit_guard.h"

namespace epidis {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

/// Turns a request to stop, or the end of the worker's time, into the stages of a `Shutdown`.
class ShutdownTimer {
 public:
  ShutdownTimer(const std::stop_token& stop, std::optional<int> stop_after, std::chrono::seconds age)
      : forward_(stop, [this] { requested_.request_stop(); }),
        thread_([this, stop_after, age](const std::stop_token& quit) { run(stop_after, age, quit); }) {}
  ~ShutdownTimer() { requested_.request_stop(); }

  [[nodiscard]] Shutdown stages() const { return {requested_.get_token(), overdue_.get_token()}; }

 private:
  void run(std::optional<int> stop_after, std::chrono::seconds age, const std::stop_token& quit) {
    constexpr auto patience = 5s;
    if (!stop_after) {
      wait_for_stop(requested_.get_token());
    } else if (sleep_for(std::chrono::seconds(*stop_after) - age, requested_.get_token())) {
      log_info(fmt::format("stopping, since its {} s are up", *stop_after));
      requested_.request_stop();
    }
    if (sleep_for(patience, quit)) overdue_.request_stop();
  }

  std::stop_source requested_;
  std::stop_source overdue_;
  std::stop_callback<std::function<void()>> forward_;
  std::jthread thread_;
};

std::string worker_name() {
  std::array<char, HOST_NAME_MAX + 1> host{};
  gethostname(host.data(), HOST_NAME_MAX);
  return escaped(fmt::format("{}:{}", host.data(), getpid()));
}

/// Nothing if the worker is stopping or has been idle for too long.
std::optional<worker::v1::Assignment> await_job(QueueClient& client, const std::string& name,
                                                std::optional<int> idle_seconds, const std::stop_token& stop) {
  const auto deadline = idle_seconds ? Clock::now() + std::chrono::seconds(*idle_seconds) : Clock::time_point::max();
  std::optional<worker::v1::Assignment> assignment;
  const auto claim = [&] {
    try {
      const auto left = std::chrono::ceil<std::chrono::seconds>(deadline - Clock::now());
      assignment = client.claim(name, std::clamp(left, 0s, 30s), stop);
    } catch (const Unavailable& error) {
      if (Clock::now() < deadline || stop.stop_requested()) throw;
      throw ServiceError(error.what());
    }
  };
  while (!stop.stop_requested() && persist(claim, stop) && !assignment) {
    if (Clock::now() >= deadline) {
      log_info(fmt::format("stopping, since no job came in {} s", *idle_seconds));
      break;
    }
    release_free_memory();
  }
  return assignment;
}

}  // namespace

void run_worker(const Endpoint& endpoint, const WorkerOptions& options, const Restart& restart,
                const std::stop_token& stop) {
  const ShutdownTimer timer(stop, options.stop_after, restart.age());
  const Shutdown shutdown = timer.stages();
  QueueClient client(endpoint);
  const std::string name = worker_name();
  log_info(fmt::format("worker {} takes jobs from {}", name, endpoint.address.to_string()));
  while (const auto assignment = await_job(client, name, options.exit_when_idle, shutdown.requested)) {
    run_attempt(client, *assignment, options, shutdown, restart);
  }
}

}  // namespace epidis
