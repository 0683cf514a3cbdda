#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>

#include "epidis/worker/v1/worker_service.pb.h"
#include "server/common/endpoint.h"
#include "server/common/protocol.h"

namespace epidis {

struct SavedRun {
  worker::v1::CheckpointInfo info;
  std::string bytes;
};

/// What an attempt has to tell the server at its end.
struct Report {
  worker::v1::Outcome outcome;
  ResultFiles files;
  std::shared_ptr<const SavedRun> checkpoint;
};

/// A worker's calls to the server, for any number of threads. Each is tried once, and throws `Unavailable` if that
/// fails or a stop cuts it short. A call returns false, or nothing, if its attempt has lost the job.
class QueueClient {
 public:
  using Attempt = worker::v1::Attempt;

  explicit QueueClient(Endpoint endpoint);
  ~QueueClient();

  /// Nothing if no job comes within `wait`.
  [[nodiscard]] std::optional<worker::v1::Assignment> claim(const std::string& worker, std::chrono::seconds wait,
                                                            const std::stop_token& stop);
  [[nodiscard]] bool renew(const Attempt& attempt, bool wrap_up, const std::stop_token& stop);
  [[nodiscard]] bool report(const worker::v1::ReportProgressRequest& progress, const std::stop_token& stop);
  [[nodiscard]] bool save(const Attempt& attempt, const SavedRun& checkpoint, const std::stop_token& stop);
  [[nodiscard]] std::optional<std::string> read_checkpoint(const Attempt& attempt, const std::stop_token& stop);
  [[nodiscard]] bool finish(const Attempt& attempt, const Report& report);

 private:
  struct Connection;
  std::unique_ptr<Connection> connection_;
};

/// Repeats `call` while the server is unreachable. Returns false if `give_up` is requested before it gets through.
bool persist(const std::function<void()>& call, const std::stop_token& give_up);

}  // namespace epidis
