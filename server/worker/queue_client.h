#pragma once

#include <memory>
#include <optional>
#include <stop_token>

#include "epidis/worker/v1/worker_service.pb.h"
#include "server/common/endpoint.h"
#include "server/common/protocol.h"

namespace epidis {

/// A worker's calls to the server, for any number of threads. Each is tried once, and throws `Unavailable` if that
/// fails or a stop cuts it short. A call returns false if its attempt has lost the job.
class QueueClient {
 public:
  explicit QueueClient(Endpoint endpoint);
  ~QueueClient();

  /// Waits a while for a job.
  [[nodiscard]] std::optional<worker::v1::Assignment> claim(const std::string& worker, const std::stop_token& stop);
  [[nodiscard]] bool renew(const worker::v1::Attempt& attempt, const std::stop_token& stop);
  [[nodiscard]] bool report(const worker::v1::ReportProgressRequest& progress, const std::stop_token& stop);
  [[nodiscard]] bool finish(const worker::v1::Outcome& outcome, const ResultFiles& files);

 private:
  struct Connection;
  std::unique_ptr<Connection> connection_;
};

}  // namespace epidis
