#include "server/api/access.h"

#include <fmt/core.h>

#include <algorithm>

#include "server/common/text.h"

namespace epidis {

FoundJob readable_job(JobStore& jobs, const Caller& caller, const std::string& id) {
  const auto number = parse_integer<JobId>(id);
  auto job = number ? jobs.find(*number) : std::nullopt;
  if (!job || !may_read(caller, job->owner(), job->options())) throw not_found("job", id);
  return {*number, std::move(*job)};
}

FoundJob readable_job(const Backend& backend, const Caller& caller, const std::string& id) {
  return readable_job(backend.jobs, caller, id);
}

FoundJob changeable_job(const Backend& backend, const Caller& caller, const std::string& id) {
  FoundJob found = readable_job(backend, caller, id);
  require_owner(caller, found.job.owner(), "job " + found.job.id());
  return found;
}

bool may_read(const Caller& caller, const std::string& owner, const v1::JobOptions& options) {
  const auto includes_caller = [&](const std::string& reader) { return reader == caller.user || reader == everyone; };
  return caller.is_admin() || owner == caller.user || std::ranges::any_of(options.shared_with(), includes_caller);
}

void require_owner(const Caller& caller, const std::string& owner, const std::string& what) {
  if (caller.is_admin() || owner == caller.user) return;
  throw Refusal(grpc::PERMISSION_DENIED, fmt::format("{} belongs to {}, and you may only read it", what, owner));
}

Refusal not_found(const std::string& kind, const std::string& id) {
  return {grpc::NOT_FOUND, fmt::format("there is no {} \"{}\"", kind, shortened(id))};
}

}  // namespace epidis
