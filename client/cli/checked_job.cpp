#include "client/cli/checked_job.h"

#include "client/cli/failure.h"
#include "client/cli/format.h"
#include "engine/job/build_problem.h"
#include "engine/job/job_bytes.h"
#include "engine/job/text.h"
#include "engine/sample/cost.h"

namespace epidis {

JobFile read_source(const JobSource& source) {
  try {
    if (source.path.empty()) return parse_job("", "--set", source.overrides);
    const std::string bytes = read_job_bytes(source.path);
    if (is_windows_1252(bytes)) print_note(source.path.string() + " is not in UTF-8, so it is read as Windows-1252.");
    return parse_job(bytes, source.path.string(), source.overrides);
  } catch (const LocatedError& error) {
    throw RefusedJob(error);
  }
}

CheckedJob::CheckedJob(const JobSource& source) : file_(read_source(source)) {
  try {
    problem_ = build_problem(file_.spec);
  } catch (const JobError& error) {
    throw RefusedJob(LocatedError(file_, error.violations()));
  }
}

v1::Job CheckedJob::submit(JobClient& client, const std::string& request_id, const v1::JobOptions& options) const {
  if (const auto warning = cost_warning(estimate_cost(problem_))) print_note("Warning: " + *warning);
  try {
    return client.submit(file_.spec, request_id, options);
  } catch (const JobError& error) {
    throw RefusedJob(LocatedError(file_, error.violations()), "the server refused the job:\n");
  }
}

}  // namespace epidis
