#pragma once

#include <mutex>
#include <optional>
#include <thread>

#include "server/worker/queue_client.h"

namespace epidis {

/// Keeps hold of a job from a thread of its own, however long one step of the engine takes.
/// While the server is unreachable the work goes on, since the job may well still be this worker's when it returns.
class Lease {
 public:
  /// Requests a stop on `work` once the server says that the job is lost or cancelled.
  Lease(QueueClient& client, const worker::v1::Assignment& assignment, std::stop_source work);

  /// Does not wait for the server. Only the latest progress is sent, and ever more rarely as the run goes on.
  void set_progress(double fraction, v1::Frame frame);

 private:
  void keep(std::chrono::milliseconds interval, const std::stop_token& stop);
  [[nodiscard]] std::optional<worker::v1::ReportProgressRequest> take_due_progress();

  using Clock = std::chrono::steady_clock;
  QueueClient& client_;
  worker::v1::Attempt attempt_;
  std::stop_source work_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point last_report_ = start_;
  std::mutex mutex_;
  std::optional<worker::v1::ReportProgressRequest> unsent_;
  std::jthread keeper_;
};

}  // namespace epidis
