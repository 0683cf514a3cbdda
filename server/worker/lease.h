#pragma once

#include <atomic>
#include <mutex>
#include <optional>
#include <thread>

#include "server/worker/pace.h"
#include "server/worker/queue_client.h"

namespace epidis {

/// Keeps hold of a job from a thread of its own, however long one step of the engine takes.
/// While the server is unreachable the work goes on, since the job may well still be this worker's when it returns.
class Lease {
 public:
  /// Requests a stop on `work` once the server says that the job is lost or cancelled, and then holds on to the job's
  /// wrap-up, if the server lets it.
  Lease(QueueClient& client, const worker::v1::Assignment& assignment, std::stop_source work);

  [[nodiscard]] bool holds_job() const { return holds_job_; }

  /// Does not wait for the server. Only the latest progress is sent, and ever more rarely as the run goes on.
  void set_progress(double fraction, v1::Frame frame);
  /// It goes with the next report of progress.
  void set_preview(std::string json);

 private:
  void keep(std::chrono::milliseconds interval, const std::stop_token& stop);
  /// Returns false once there is nothing left to hold.
  [[nodiscard]] bool renew(const std::stop_token& stop);
  [[nodiscard]] std::optional<worker::v1::ReportProgressRequest> take_due_progress();

  QueueClient& client_;
  worker::v1::Attempt attempt_;
  std::stop_source work_;
  std::atomic<bool> holds_job_;
  /// Each report is stored for good. At this pace a run of a week leaves about ten thousand.
  Pace reports_{1.0 / 200, Seconds(0), Seconds(60)};
  std::mutex mutex_;
  std::optional<worker::v1::ReportProgressRequest> unsent_;
  std::string unsent_preview_;
  std::jthread keeper_;
};

}  // namespace epidis
