#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "epidis/v1/sweep_service.pb.h"
#include "server/common/endpoint.h"

namespace epidis {

class ApiConnection;

/// SweepService, for one thread. It retries and throws as `JobClient` does.
class SweepClient {
 public:
  explicit SweepClient(Endpoint endpoint);
  ~SweepClient();

  /// Throws `JobError` if the server finds a point bad. Without a request id it makes one, so retries are safe.
  [[nodiscard]] v1::Sweep submit(v1::SubmitSweepRequest request);
  [[nodiscard]] v1::Sweep get(const std::string& id);
  /// Newest first.
  [[nodiscard]] std::vector<v1::Sweep> list(const v1::Filter& filter, std::optional<int> limit = {});
  /// Passes on the sweep at each look, up to ten times a second. Returns it once all its jobs have ended, or nothing
  /// after a stop request.
  [[nodiscard]] std::optional<v1::Sweep> wait(const std::string& id,
                                              const std::function<void(const v1::Sweep&)>& on_progress,
                                              const std::stop_token& stop = {});
  [[nodiscard]] v1::SweepTable table(const v1::GetSweepTableRequest& request);
  v1::Sweep update(const std::string& id, const v1::OptionsChange& change);
  v1::Sweep cancel(const std::string& id);
  void remove(const std::string& id);

 private:
  std::unique_ptr<ApiConnection> connection_;
};

}  // namespace epidis
