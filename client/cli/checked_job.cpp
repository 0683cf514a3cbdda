#include "client/cli/checked_job.h"

#include "engine/job/build_problem.h"
#include "server/common/errors.h"

namespace epidis {

CheckedJob::CheckedJob(const JobSource& source) {
  try {
    file_ = read_job_file(source.path, source.overrides);
  } catch (const JobError& error) {
    throw UsageError(error.what());
  }
  try {
    problem_ = build_problem(file_.spec);
  } catch (const JobError& error) {
    throw UsageError(file_.describe(error.violations()));
  }
}

v1::Job CheckedJob::submit(JobClient& client, const std::string& request_id) const {
  try {
    return client.submit(file_.spec, request_id);
  } catch (const JobError& error) {
    throw UsageError("the server refused the job:\n" + file_.describe(error.violations()));
  }
}

}  // namespace epidis
