#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "epidis/v1/account_service.pb.h"
#include "epidis/v1/sweep_service.pb.h"
#include "server/store/job_id.h"
#include "server/store/listing.h"

namespace epidis {

/// The jobs of a sweep, in the order of its grid with the seeds fastest.
struct SweepJobs {
  std::vector<std::string> names;
  std::vector<std::string> specs;  ///< Serialised, which takes a fraction of the memory.
};

/// A sweep that has passed every check.
struct NewSweep {
  v1::Sweep sweep;  ///< With its name, owner, axes, seeds and options.
  std::string request_id;
  std::string request_hash;
  v1::Quota quota;  ///< The owner's.
};

struct EarlierSweep {
  SweepId id = 0;
  std::string request_hash;
};

/// One job of a sweep, as its table needs it.
struct SweepMember {
  JobId id = 0;
  int index = 0;
  v1::JobState state = v1::JOB_STATE_UNSPECIFIED;
  std::optional<v1::Summary> summary;  ///< Only of a job that succeeded.
};

/// A member that returns nothing has found no such thing. None checks rights.
class SweepStore {
 public:
  explicit SweepStore(Database& database) : database_(database) {}

  /// Nothing, and no job, if the request id has been used or the quota has no room for all the jobs.
  [[nodiscard]] std::optional<SweepId> submit(const NewSweep& sweep, const SweepJobs& jobs);
  /// Throws `TooManyOptions`, and then changes nothing.
  void update(SweepId id, const v1::OptionsChange& change);
  void cancel(SweepId id);
  /// Does nothing if any of its jobs has not ended or is to be kept.
  [[nodiscard]] bool remove(SweepId id);

  [[nodiscard]] std::optional<v1::Sweep> find(SweepId id);
  [[nodiscard]] std::optional<EarlierSweep> find_request(const std::string& owner, const std::string& request_id);
  [[nodiscard]] std::vector<v1::Sweep> list(const Page& page);
  /// In the order of the grid.
  void for_each_job(SweepId id, const std::function<void(const SweepMember&)>& visit);

 private:
  Database& database_;
};

/// Adds `count` jobs in this state.
void add_jobs(v1::JobCounts& counts, v1::JobState state, int count);

}  // namespace epidis
