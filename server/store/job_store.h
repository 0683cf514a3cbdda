#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "epidis/v1/job_service.pb.h"
#include "server/store/database.h"
#include "server/store/job_id.h"

namespace epidis {

struct Submission {
  JobId id = 0;
  bool is_new = false;  ///< False if an earlier request with the same id made the job.
};

/// Jobs as their owners see them. A member that returns nothing has found no such thing.
class JobStore {
 public:
  explicit JobStore(Database& database) : database_(database) {}

  /// An empty `request_id` always makes a new job.
  [[nodiscard]] Submission submit(const v1::JobSpec& spec, const std::string& request_id);
  /// Does nothing to a job that has ended.
  void cancel(JobId id);

  [[nodiscard]] std::optional<v1::Job> find(JobId id);
  /// The job must exist.
  [[nodiscard]] v1::JobSpec spec(JobId id);
  /// Newest first. No `states` means all.
  [[nodiscard]] std::vector<v1::Job> list(JobId before, const std::vector<v1::JobState>& states, int limit);
  /// The next few events, in order.
  [[nodiscard]] std::vector<v1::JobEvent> events(JobId id, std::int64_t after);
  /// By the name of each state, empty ones too.
  [[nodiscard]] std::map<std::string, std::int64_t> count_by_state();

  [[nodiscard]] std::optional<v1::JobResults> results(JobId id);
  /// From `offset`, which must lie inside the file, to the end of the chunk that holds it.
  [[nodiscard]] std::string read_chunk(JobId id, const std::string& name, std::int64_t offset);

 private:
  Database& database_;
};

}  // namespace epidis
