#include "server/lease_monitor.h"

#include <fmt/core.h>

#include "server/common/log.h"
#include "server/common/stop.h"
#include "server/store/wrap_ups.h"

namespace epidis {

void monitor_leases(Database& database, Queue& queue, Metrics& metrics,
                    const std::function<void(bool healthy)>& on_health, const std::stop_token& stop) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds interval{500};
  const std::chrono::milliseconds lease = std::chrono::seconds(queue.policy().seconds);
  WrapUps wrap_ups(database, queue.policy());
  Clock::time_point last_answer = Clock::now();
  std::optional<Clock::time_point> healthy_since = last_answer;
  while (sleep_for(interval, stop)) {
    try {
      database.query("SELECT 1");
      if (!healthy_since) {
        log_info("the database answers again");
        healthy_since = Clock::now();
        on_health(true);
      }
      // Workers cannot renew while the server or the database is down or stalled, so they get a lease to catch up.
      const Clock::time_point now = Clock::now();
      if (now - std::exchange(last_answer, now) > interval + lease / 2) healthy_since = now;
      if (now - *healthy_since < lease) continue;
      wrap_ups.expire_leases();
      for (const LostAttempt& lost : queue.expire_leases()) {
        log_warning(fmt::format("job {}: {}", lost.job, lost.reason));
        metrics.attempt_ended("lost");
      }
    } catch (const std::exception& error) {
      if (!healthy_since) continue;
      log_error(error.what());
      healthy_since.reset();
      on_health(false);
    }
  }
}

}  // namespace epidis
