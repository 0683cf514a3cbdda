#include "server/api/submission.h"

#include <fmt/core.h>
#include <google/protobuf/util/message_differencer.h>

#include "engine/job/build_problem.h"
#include "server/api/access.h"
#include "server/api/requests.h"
#include "server/common/amounts.h"
#include "server/common/log.h"
#include "server/common/text.h"
#include "server/store/checkpoints.h"

namespace epidis {
namespace {

void require_same_job(JobStore& jobs, const v1::Job& earlier, const NewJob& job) {
  const auto spec = jobs.spec(parse_integer<JobId>(earlier.id()).value());
  if (spec && google::protobuf::util::MessageDifferencer::Equals(job.spec, *spec) &&
      parse_integer<JobId>(earlier.continued_job_id()) == job.continued_job) {
    return;
  }
  throw Refusal(grpc::ALREADY_EXISTS,
                fmt::format("job {} has the same request id but another spec. Use a new id.", earlier.id()));
}

}  // namespace

v1::Job submit_job(const Backend& backend, const Caller& caller, NewJob job) {
  check_request_id(job.request_id);
  job.options = accepted_options(backend.accounts, caller, std::move(job.options));
  try {
    job.spec = accepted_spec(job.spec);
  } catch (const JobError& error) {
    throw bad_job(error.violations());
  }
  if (auto made = backend.jobs.submit(job, caller.user, caller.quota)) {
    log_info("job submitted", {{"job", made->id()}, {"user", caller.user}});
    backend.metrics.jobs_submitted(1);
    return std::move(*made);
  }
  auto earlier = backend.jobs.find_request(caller.user, job.request_id);
  if (!earlier) throw over_quota(backend, caller, 1);
  require_same_job(backend.jobs, *earlier, job);
  return std::move(*earlier);
}

v1::Job continue_job(const Backend& backend, const Caller& caller, const v1::ContinueJobRequest& request) {
  const auto [id, first] = readable_job(backend, caller, request.job_id());
  if (first.state() != v1::JOB_STATE_SUCCEEDED) {
    throw Refusal(grpc::FAILED_PRECONDITION,
                  fmt::format("only a job that succeeded can be continued, and the state of job {} is {}", id,
                              state_name(first.state())));
  }
  if (!has_checkpoint(backend.database, id)) {
    throw Refusal(grpc::FAILED_PRECONDITION,
                  fmt::format("job {} cannot be continued, since it ended without a checkpoint, as jobs did before "
                              "there were any. Submit its job.toml with the steps added.",
                              id));
  }
  if (request.steps().empty()) throw bad_job({{"step", "there is no step to continue with", "Give at least one"}});
  auto spec = backend.jobs.spec(id);
  if (!spec) throw not_found("job", request.job_id());
  spec->mutable_step()->MergeFrom(request.steps());
  if (!request.name().empty()) spec->set_name(request.name());
  return submit_job(backend, caller, {std::move(*spec), request.options(), request.request_id(), id});
}

v1::JobSpec accepted_spec(const v1::JobSpec& spec) {
  if (spec.ByteSizeLong() > max_job_bytes) {
    throw JobError("", fmt::format("the job is larger than {} MiB", max_job_bytes >> 20), "Give fewer points");
  }
  static_cast<void>(build_problem(spec));
  return resolve(spec);
}

Refusal over_quota(const Backend& backend, const Caller& caller, std::int64_t new_jobs) {
  const v1::User user = backend.accounts.find_user(caller.user).value();
  const v1::Quota& quota = caller.quota;
  if (quota.has_max_stored_bytes() &&
      (user.stored_bytes() >= quota.max_stored_bytes() || !quota.has_max_queued_jobs())) {
    return {grpc::RESOURCE_EXHAUSTED,
            fmt::format("your jobs take {}, and your quota is {}. Delete some, or ask an admin for more.",
                        format_size(user.stored_bytes()), format_size(quota.max_stored_bytes()))};
  }
  return {grpc::RESOURCE_EXHAUSTED,
          fmt::format("your quota of queued jobs is {}, which leaves no room for {} more beside your {}. Wait, cancel "
                      "some, or ask an admin for more.",
                      quota.max_queued_jobs(), new_jobs, user.queued_jobs())};
}

}  // namespace epidis
