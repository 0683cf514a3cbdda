#include "server/worker/lease.h"

#include <fmt/core.h>
#include <google/protobuf/util/time_util.h>

#include <algorithm>

#include "server/common/log.h"
#include "server/common/stop.h"

namespace epidis {

Lease::Lease(QueueClient& client, const worker::v1::Assignment& assignment, std::stop_source work)
    : client_(client), attempt_(assignment.attempt()), work_(std::move(work)) {
  const std::chrono::milliseconds interval(
      google::protobuf::util::TimeUtil::DurationToMilliseconds(assignment.renew_interval()));
  keeper_ = std::jthread([this, interval](const std::stop_token& stop) { keep(interval, stop); });
}

void Lease::set_progress(double fraction, v1::Frame frame) {
  worker::v1::ReportProgressRequest request;
  *request.mutable_attempt() = attempt_;
  request.set_progress(std::clamp(fraction, 0.0, 1.0));
  *request.mutable_frame() = std::move(frame);
  const std::lock_guard lock(mutex_);
  unsent_ = std::move(request);
}

void Lease::keep(std::chrono::milliseconds interval, const std::stop_token& stop) {
  bool in_touch = true;
  while (sleep_for(interval, stop)) {
    try {
      const auto progress = take_due_progress();
      if (!(progress ? client_.report(*progress, stop) : client_.renew(attempt_, stop))) {
        work_.request_stop();
        return;
      }
      in_touch = true;
    } catch (const std::exception& error) {
      if (std::exchange(in_touch, false) && !stop.stop_requested()) {
        log_warning(
            fmt::format("job {}: cannot renew the lease, and will keep trying: {}", attempt_.job_id(), error.what()));
      }
    }
  }
}

std::optional<worker::v1::ReportProgressRequest> Lease::take_due_progress() {
  // Each report is stored for good. At this pace a run of a week leaves about ten thousand.
  const Clock::time_point now = Clock::now();
  const Clock::duration pause = std::min<Clock::duration>((now - start_) / 200, std::chrono::minutes(1));
  const std::lock_guard lock(mutex_);
  if (!unsent_ || now - last_report_ < pause) return std::nullopt;
  last_report_ = now;
  return std::exchange(unsent_, std::nullopt);
}

}  // namespace epidis
