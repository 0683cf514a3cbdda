#pragma once

#include "client/api/job_client.h"
#include "client/cli/commands.h"
#include "engine/job/job_file.h"
#include "engine/sample/problem.h"

namespace epidis {

/// Checks only keys, types and units. An empty path stands for an empty file. Throws `RefusedJob`.
[[nodiscard]] JobFile read_source(const JobSource& source);

/// A job file that has passed the checks that the server will make.
/// Whoever finds fault with it, the `UsageError` names the file and the line.
class CheckedJob {
 public:
  explicit CheckedJob(const JobSource& source);

  [[nodiscard]] const v1::JobSpec& spec() const { return file_.spec; }
  [[nodiscard]] const Problem& problem() const { return problem_; }

  [[nodiscard]] v1::Job submit(JobClient& client, const std::string& request_id,
                               const v1::JobOptions& options = {}) const;

 private:
  JobFile file_;
  Problem problem_;
};

}  // namespace epidis
