#include "server/worker/lease.h"

#include <fmt/core.h>
#include <google/protobuf/util/time_util.h>

#include <utility>

#include "server/common/log.h"
#include "server/common/stop.h"

namespace epidis {

Lease::Lease(QueueClient& client, const worker::v1::Assignment& assignment, ProgressBoard& board, std::stop_source work)
    : client_(client),
      attempt_(assignment.attempt()),
      board_(board),
      work_(std::move(work)),
      holds_job_(!assignment.wrap_up()) {
  const std::chrono::milliseconds interval(
      google::protobuf::util::TimeUtil::DurationToMilliseconds(assignment.renew_interval()));
  keeper_ = std::jthread([this, interval](const std::stop_token& stop) { keep(interval, stop); });
}

void Lease::keep(std::chrono::milliseconds interval, const std::stop_token& stop) {
  bool in_touch = true;
  while (sleep_for(interval, stop)) {
    try {
      if (!renew(stop)) return;
      in_touch = true;
    } catch (const std::exception& error) {
      if (std::exchange(in_touch, false) && !stop.stop_requested()) {
        log_warning(
            fmt::format("job {}: cannot renew the lease, and will keep trying: {}", attempt_.job_id(), error.what()));
      }
    }
  }
}

bool Lease::renew(const std::stop_token& stop) {
  if (holds_job_) {
    const auto progress = board_.take_due_report();
    if (progress ? client_.report(*progress, stop) : client_.renew(attempt_, /*wrap_up=*/false, stop)) return true;
    holds_job_ = false;
    work_.request_stop();
  }
  return client_.renew(attempt_, /*wrap_up=*/true, stop);
}

}  // namespace epidis
