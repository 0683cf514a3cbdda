#include "client/cli/private_service.h"

#include <fmt/core.h>
#include <unistd.h>

#include <atomic>

#include "client/api/job_client.h"
#include "client/cli/format.h"
#include "client/local/local_service.h"
#include "server/common/errors.h"

namespace epidis {
namespace {

/// A run that was killed leaves its jobs behind, and the workers would take those first.
void cancel_abandoned_jobs(const Endpoint& endpoint) {
  JobClient client(endpoint);
  for (const v1::Job& job : client.list({v1::JOB_STATE_QUEUED, v1::JOB_STATE_RUNNING})) client.cancel(job.id());
}

}  // namespace

void with_service(int workers, std::stop_source stop, const ServiceUse& use) {
  if (const std::optional<Endpoint> endpoint = configured_endpoint()) return use(*endpoint, "");
  std::atomic<bool> gave_up = false;
  const auto on_crash = [&](const std::string& description, int streak) {
    constexpr int max_streak = 5;
    print_note("\n" + description);
    if (streak < max_streak) return;
    gave_up = true;
    stop.request_stop();
  };
  LocalService service(DataFolder::first_free(), {LoopbackAddress{}, LoopbackAddress{}, {}}, on_crash);
  cancel_abandoned_jobs(service.client_endpoint());
  service.start_workers(workers);
  if (isatty(STDERR_FILENO) != 0) print_note("To watch while it runs, open " + service.page_link(true));
  try {
    use(service.client_endpoint(),
        fmt::format("start `epidis serve --data '{}'`, load its client.env, and ", service.path().string()));
  } catch (const std::exception&) {
    if (!gave_up) throw;
  }
  if (gave_up) throw ServiceError("a part of the private service keeps ending as soon as it starts.");
}

}  // namespace epidis
