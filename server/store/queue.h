#pragma once

#include <optional>
#include <string>
#include <vector>

#include "server/common/lease_policy.h"
#include "server/common/protocol.h"
#include "server/store/database.h"
#include "server/store/job_id.h"

namespace epidis {

/// One worker's hold on one job.
struct Attempt {
  JobId job = 0;
  std::string token;
};

struct Claim {
  Attempt attempt;
  std::int64_t number = 0;  ///< Counts the job's attempts from 1.
  double job_age_seconds = 0;
  double time_limit_seconds = 0;        ///< Over all attempts. Zero is none.
  double run_seconds = 0;               ///< What earlier attempts have used of it.
  std::int64_t memory_limit_bytes = 0;  ///< Zero is none.
  v1::JobSpec spec;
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
  [[nodiscard]] bool report(const Attempt& attempt, double progress, const v1::Frame& frame);

  /// Stores the results and the final state in one transaction.
  [[nodiscard]] bool succeed(const Attempt& attempt, const v1::Summary& summary, const v1::Frame& final_frame,
                             const ResultFiles& files);
  [[nodiscard]] bool fail(const Attempt& attempt, const std::string& reason);
  [[nodiscard]] bool hand_back(const Attempt& attempt);

  /// Queues again each job whose lease has run out, or fails it if it has lost too many attempts.
  [[nodiscard]] std::vector<LostAttempt> expire_leases();

  /// All but the count of idle workers, which the database does not know.
  [[nodiscard]] v1::QueueStatus status();

 private:
  [[nodiscard]] Parameter usual_max_running_jobs() const;

  Database& database_;
  LeasePolicy policy_;
  std::optional<std::int64_t> max_running_jobs_;
};

}  // namespace epidis
