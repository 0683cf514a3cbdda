#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "epidis/v1/account_service.pb.h"
#include "epidis/v1/job_service.pb.h"
#include "server/store/database.h"
#include "server/store/job_id.h"
#include "server/store/listing.h"

namespace epidis {

struct NewJob {
  v1::JobSpec spec;
  v1::JobOptions options;
  std::string request_id;  ///< An empty one always makes a new job.
  std::optional<JobId> continued_job{};
};

/// Jobs as their owners see them. A member that returns nothing has found no such thing. None checks rights.
class JobStore {
 public:
  explicit JobStore(Database& database) : database_(database) {}

  /// Nothing if the request id has been used, or if the quota has no room.
  [[nodiscard]] std::optional<v1::Job> submit(const NewJob& job, const std::string& owner, const v1::Quota& quota);
  /// Throws `TooManyOptions`, and then changes nothing.
  void update(JobId id, const v1::OptionsChange& change);
  /// Does nothing to a job that has ended.
  void cancel(JobId id);
  /// Does nothing to a job that has not ended, or that is to be kept.
  [[nodiscard]] bool remove(JobId id);

  [[nodiscard]] std::optional<v1::Job> find(JobId id);
  [[nodiscard]] std::optional<v1::Job> find_request(const std::string& owner, const std::string& request_id);
  [[nodiscard]] std::optional<v1::JobSpec> spec(JobId id);
  /// Newest first. No `states` means all.
  [[nodiscard]] std::vector<v1::Job> list(const Page& page, const std::vector<v1::JobState>& states,
                                          std::optional<SweepId> sweep);
  /// The next few events, in order.
  [[nodiscard]] std::vector<v1::JobEvent> events(JobId id, std::int64_t after);
  /// By the name of each state, empty ones too.
  [[nodiscard]] std::map<std::string, std::int64_t> count_by_state();

  [[nodiscard]] std::optional<v1::JobResults> results(JobId id);
  /// From `offset`, which must lie inside the file, to the end of the chunk that holds it.
  [[nodiscard]] std::optional<std::string> read_chunk(JobId id, const std::string& name, std::int64_t offset);

 private:
  Database& database_;
};

}  // namespace epidis
