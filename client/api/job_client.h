#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "epidis/v1/job_service.pb.h"
#include "server/common/endpoint.h"

namespace epidis {

class ApiConnection;

/// JobService, for one thread. Calls ride out a short outage, and streams resume where they broke off.
/// They throw `ServiceError` if the server stays unreachable or denies access, and `UsageError` if it refuses them.
class JobClient {
 public:
  explicit JobClient(Endpoint endpoint);
  ~JobClient();

  /// Both throw `JobError` if the server finds the job bad. Without a request id they make one, so retries are safe.
  [[nodiscard]] v1::Job submit(const v1::JobSpec& spec, const std::string& request_id,
                               const v1::JobOptions& options = {});
  [[nodiscard]] v1::Job continue_job(v1::ContinueJobRequest request);
  [[nodiscard]] v1::Job get(const std::string& id, const std::stop_token& stop = {});
  /// With every default filled in.
  [[nodiscard]] v1::JobSpec spec(const std::string& id);
  /// Newest first. No `states` means all.
  [[nodiscard]] std::vector<v1::Job> list(const std::vector<v1::JobState>& states, std::optional<int> limit = {});
  [[nodiscard]] std::vector<v1::Job> search(const v1::ListJobsRequest& request, std::optional<int> limit = {});
  v1::Job update(const std::string& id, const v1::OptionsChange& change);
  v1::Job cancel(const std::string& id);
  void remove(const std::string& id);
  [[nodiscard]] v1::QueueStatus queue();

  /// Passes on the latest event of `job` and each later one. Returns the ended job, or nothing after a stop request.
  /// It waits up to an hour for a server that has gone away.
  [[nodiscard]] std::optional<v1::Job> watch(const v1::Job& job,
                                             const std::function<void(const v1::JobEvent&)>& on_event,
                                             const std::stop_token& stop = {});

  [[nodiscard]] v1::JobResults results(const std::string& id);
  void read_file(const std::string& id, const std::string& name, const std::function<void(std::string_view)>& on_data);

 private:
  std::unique_ptr<ApiConnection> connection_;
};

}  // namespace epidis
