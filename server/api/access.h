#pragma once

/// Who may read and who may change a job or a sweep. Each function throws `Refusal`.

#include <string>

#include "server/api/call.h"

namespace epidis {

struct FoundJob {
  JobId id = 0;
  v1::Job job;
};

/// A job that the caller may not read is refused exactly as one that does not exist.
[[nodiscard]] FoundJob readable_job(JobStore& jobs, const Caller& caller, const std::string& id);
[[nodiscard]] FoundJob readable_job(const Backend& backend, const Caller& caller, const std::string& id);
[[nodiscard]] FoundJob changeable_job(const Backend& backend, const Caller& caller, const std::string& id);

[[nodiscard]] bool may_read(const Caller& caller, const std::string& owner, const v1::JobOptions& options);
/// `what` is "job 7" or "sweep 2".
void require_owner(const Caller& caller, const std::string& owner, const std::string& what);
/// `kind` is "job", "sweep" and so on.
[[nodiscard]] Refusal not_found(const std::string& kind, const std::string& id);

}  // namespace epidis
