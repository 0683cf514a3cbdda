#pragma once

#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>

#include "server/worker/queue_client.h"

namespace epidis {

/// Takes checkpoints to the server from a thread of its own, so that the engine never waits for the network.
class CheckpointSender {
 public:
  CheckpointSender(QueueClient& client, worker::v1::Attempt attempt);

  /// It replaces one that has not got through yet.
  void send(std::shared_ptr<const SavedRun> checkpoint);
  /// Stops sending. Returns the latest checkpoint unless the server is known to have it.
  [[nodiscard]] std::shared_ptr<const SavedRun> close();

 private:
  void run(const std::stop_token& stop);
  void send_latest(const std::stop_token& stop);

  QueueClient& client_;
  worker::v1::Attempt attempt_;
  std::mutex mutex_;
  std::condition_variable_any offered_;
  std::shared_ptr<const SavedRun> unsent_;
  std::jthread thread_;
};

}  // namespace epidis
