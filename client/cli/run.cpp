#include <fmt/core.h>

#include "client/cli/checked_job.h"
#include "client/cli/format.h"
#include "client/cli/private_service.h"
#include "client/cli/progress.h"
#include "client/cli/results.h"
#include "client/cli/setting_messages.h"
#include "server/common/stop.h"
#include "server/common/text.h"

namespace epidis {
namespace {

namespace fs = std::filesystem;

/// Returns the job once it has ended, which a stop request brings about by cancelling it.
v1::Job run_to_end(JobClient& client, const CheckedJob& checked, const v1::JobOptions& options,
                   const std::stop_token& stop) {
  const v1::Job job = checked.submit(client, random_token(), options);
  print_note(fmt::format("Submitted job {}.", job.id()));
  const std::optional<v1::Job> ended = follow(client, job, stop);
  return ended ? *ended : client.cancel(job.id());
}

/// `first_step` is what the user must do before `epidis get` if the files cannot be written.
void deliver(JobClient& client, const v1::Job& job, const fs::path& out, Format format, const std::string& first_step) {
  // Apart, so that they neither replace the results of an earlier run nor pass for those of this one.
  fetch_frames_so_far(client, job, out / "unfinished");
  require_success(job);
  try {
    deliver_results(client, job, out, format);
  } catch (const std::exception&) {
    print_note(fmt::format("The results are safe in the database. To fetch them, {}run `epidis get {} --out DIR`.",
                           first_step, job.id()));
    throw;
  }
}

}  // namespace

void run_command(const JobSource& source, const fs::path& out, Format format, const JobSettings& settings) {
  const CheckedJob checked(source);
  const v1::JobOptions options = options_of(settings);
  prepare_output(out);
  const std::stop_source stop = stop_on_signals();
  with_service(1, stop, [&](const Endpoint& endpoint, const std::string& first_step) {
    JobClient client(endpoint);
    deliver(client, run_to_end(client, checked, options, stop.get_token()), out, format, first_step);
  });
}

}  // namespace epidis
