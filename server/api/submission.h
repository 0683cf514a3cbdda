#pragma once

#include "server/api/call.h"

namespace epidis {

/// Checks a job and its options, and queues it for the caller. A retry gets the job that the first request made.
/// Throws `Refusal`.
[[nodiscard]] v1::Job submit_job(const Backend& backend, const Caller& caller, NewJob job);

/// The same for a job that takes up where one that the caller may read has ended.
[[nodiscard]] v1::Job continue_job(const Backend& backend, const Caller& caller, const v1::ContinueJobRequest& request);

/// The job with its defaults filled in, so that a later release cannot change what it means. Throws `JobError`.
[[nodiscard]] v1::JobSpec accepted_spec(const v1::JobSpec& spec);

/// Says which quota has no room for `new_jobs` more.
[[nodiscard]] Refusal over_quota(const Backend& backend, const Caller& caller, std::int64_t new_jobs);

}  // namespace epidis
