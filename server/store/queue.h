#pragma once

#include <optional>
#include <string>
#include <vector>

#include "server/common/lease_policy.h"
#include "server/store/attempt.h"
#include "server/store/database.h"

namespace epidis {

struct Claim {
  Attempt attempt;
  std::int64_t number = 0;  ///< Counts the job's attempts from 1.
  double job_age_seconds = 0;
  double time_limit_seconds = 0;        ///< Over all attempts. Zero is none.
  double run_seconds = 0;               ///< What earlier attempts have used of it.
  std::int64_t memory_limit_bytes = 0;  ///< Zero is none.
  v1::JobSpec spec;
  std::optional<worker::v1::CheckpointInfo> checkpoint;
  std::optional<JobId> continued_job;
  bool wrap_up = false;  ///< The job has ended, and the attempt holds only its wrap-up.
};

struct LostAttempt {
  JobId job = 0;
  std::string reason;
};

/// Jobs as workers see them. A member that takes an attempt returns false, and changes nothing, unless that attempt
/// still holds its job. All times are the database's, so the clocks of servers and workers do not matter.
class Queue {
 public:
  /// `max_running_jobs` holds for each user who has no such quota of their own.
  Queue(Database& database, const LeasePolicy& policy, std::optional<std::int64_t> max_running_jobs = {})
      : database_(database), policy_(policy), max_running_jobs_(max_running_jobs) {}

  [[nodiscard]] const LeasePolicy& policy() const { return policy_; }

  /// Takes the queued job whose turn it is, if there is one. The name of the worker must be printable.
  [[nodiscard]] std::optional<Claim> claim(const std::string& worker);
  [[nodiscard]] bool renew(const Attempt& attempt);
  /// An empty `preview` leaves the stored one as it is.
  [[nodiscard]] bool report(const Attempt& attempt, double progress, const v1::Frame& frame,
                            const worker::v1::Outlook& outlook, std::string_view preview);

  /// Each stores the upload and the new state in one transaction. That of a success must have results.
  [[nodiscard]] bool succeed(const Attempt& attempt, const Upload& upload);
  [[nodiscard]] bool fail(const Attempt& attempt, const std::string& reason, const Upload& upload);
  [[nodiscard]] bool hand_back(const Attempt& attempt, const Upload& upload);
  /// Queues the job again, or fails it if it has crashed too often. The cause must be printable.
  [[nodiscard]] bool crash(const Attempt& attempt, const std::string& cause);

  /// Queues again each job whose lease has run out, or fails it if it has lost too many attempts.
  [[nodiscard]] std::vector<LostAttempt> expire_leases();

  /// All but the count of idle workers, which the database does not know.
  [[nodiscard]] v1::QueueStatus status();

 private:
  /// `assignments` number their `values` from $3.
  [[nodiscard]] bool end_attempt(const Attempt& attempt, const Upload& upload, const std::string& assignments,
                                 std::vector<Parameter> values);
  [[nodiscard]] Parameter usual_max_running_jobs() const;

  Database& database_;
  LeasePolicy policy_;
  std::optional<std::int64_t> max_running_jobs_;
};

}  // namespace epidis
