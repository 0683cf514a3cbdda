#pragma once

#include <atomic>
#include <thread>

#include "server/worker/progress_board.h"
#include "server/worker/queue_client.h"

namespace epidis {

/// Keeps hold of a job from a thread of its own, however long one step of the engine takes.
/// While the server is unreachable the work goes on, since the job may well still be this worker's when it returns.
class Lease {
 public:
  /// Requests a stop on `work` once the server says that the job is lost or cancelled, and then holds on to the job's
  /// wrap-up, if the server lets it. The reports of `board` go with the renewals.
  Lease(QueueClient& client, const worker::v1::Assignment& assignment, ProgressBoard& board, std::stop_source work);

  [[nodiscard]] bool holds_job() const { return holds_job_; }

 private:
  void keep(std::chrono::milliseconds interval, const std::stop_token& stop);
  /// Returns false once there is nothing left to hold.
  [[nodiscard]] bool renew(const std::stop_token& stop);

  QueueClient& client_;
  worker::v1::Attempt attempt_;
  ProgressBoard& board_;
  std::stop_source work_;
  std::atomic<bool> holds_job_;
  std::jthread keeper_;
};

}  // namespace epidis
