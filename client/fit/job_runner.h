#pragma once

#include <deque>
#include <set>
#include <stop_token>

#include "client/api/job_client.h"
#include "client/fit/job_archive.h"

namespace epidis::fit {

/// Counts each different job once.
struct JobCounts {
  int run = 0;
  int reused = 0;   ///< Found in the archive, from an earlier command.
  int waiting = 0;  ///< Asked for, and not yet ended.
};

/// Runs jobs on the service, unless the archive has them.
class JobRunner {
 public:
  struct Options {
    std::string label;         ///< The key of the label that marks the jobs. Its value is the archive's id.
    bool remove_jobs = false;  ///< From the service, once they are in the archive.
    std::stop_token stop;
    std::function<void(const JobCounts&)> on_progress;
  };

  JobRunner(JobClient& client, JobArchive archive, Options options)
      : client_(client), archive_(std::move(archive)), options_(std::move(options)) {}

  /// A job that fails or is refused as bad gives outputs that say so. After a stop request, or if someone cancels a
  /// job, it cancels the others and throws `std::runtime_error`.
  [[nodiscard]] std::vector<Outputs> run(const std::vector<v1::JobSpec>& jobs);

  [[nodiscard]] const JobCounts& counts() const { return counts_; }

 private:
  struct Pending {
    std::string key;
    v1::Job job;
  };

  void run_new(const std::vector<std::pair<std::string, const v1::JobSpec*>>& fresh);
  /// Returns false if the server refuses it while others are pending, as it does at the quota of queued jobs.
  [[nodiscard]] bool submit(const std::string& key, const v1::JobSpec& spec);
  void collect_oldest();
  void keep(const std::string& key, const std::string& job_id);
  void count_ended();
  [[noreturn]] void give_up(const std::string& reason);

  JobClient& client_;
  JobArchive archive_;
  Options options_;
  std::deque<Pending> pending_;
  std::set<std::string> seen_;
  std::map<std::string, std::string> failures_;
  JobCounts counts_;
};

}  // namespace epidis::fit
