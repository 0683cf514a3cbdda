#include <fmt/core.h>

#include <atomic>

#include "client/cli/checked_job.h"
#include "client/cli/format.h"
#include "client/cli/progress.h"
#include "client/cli/results.h"
#include "server/common/errors.h"
#include "server/common/stop.h"
#include "server/common/text.h"

namespace epidis {
namespace {

namespace fs = std::filesystem;

/// Returns the job once it has ended, which a stop request brings about by cancelling it.
v1::Job run_to_end(JobClient& client, const CheckedJob& checked, const std::stop_token& stop) {
  const v1::Job job = checked.submit(client, random_token());
  print_note(fmt::format("Submitted job {}.", job.id()));
  const std::optional<v1::Job> ended = follow(client, job, stop);
  return ended ? *ended : client.cancel(job.id());
}

/// `first_step` is what the user must do before `epidis get` if the files cannot be written.
void deliver(JobClient& client, const v1::Job& job, const fs::path& out, Format format, const std::string& first_step) {
  require_success(job);
  try {
    deliver_results(client, job, out, format);
  } catch (const std::exception&) {
    print_note(fmt::format("The results are safe in the database. To fetch them, {}run `epidis get {} --out DIR`.",
                           first_step, job.id()));
    throw;
  }
}

/// A run that was killed leaves its job behind, and the worker would take that one first.
void cancel_abandoned_jobs(JobClient& client) {
  for (const v1::Job& job : client.list({v1::JOB_STATE_QUEUED, v1::JOB_STATE_RUNNING})) client.cancel(job.id());
}

void run_privately(const CheckedJob& checked, const fs::path& out, Format format, std::stop_source stop) {
  std::atomic<bool> gave_up = false;
  const auto on_crash = [&](const std::string& description, int streak) {
    constexpr int max_streak = 5;
    print_note("\n" + description);
    if (streak < max_streak) return;
    gave_up = true;
    stop.request_stop();
  };
  LocalService service(DataFolder::first_free(), {LoopbackAddress{}, LoopbackAddress{}, {}}, on_crash);
  JobClient client(service.client_endpoint());
  cancel_abandoned_jobs(client);
  service.start_workers(1);
  const v1::Job job = run_to_end(client, checked, stop.get_token());
  if (gave_up) throw ServiceError("a part of the private service keeps ending as soon as it starts.");
  deliver(client, job, out, format,
          fmt::format("start `epidis serve --data '{}'`, load its client.env, and ", service.path().string()));
}

}  // namespace

void run_command(const JobSource& source, const fs::path& out, Format format) {
  const CheckedJob checked(source);
  const std::optional<Endpoint> endpoint = configured_endpoint();
  prepare_output(out);
  if (!endpoint) return run_privately(checked, out, format, stop_on_signals());
  JobClient client(*endpoint);
  deliver(client, run_to_end(client, checked, stop_on_signals().get_token()), out, format, "");
}

}  // namespace epidis
