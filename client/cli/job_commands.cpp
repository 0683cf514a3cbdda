#include <fmt/core.h>

#include <iostream>

#include "client/cli/checked_job.h"
#include "client/cli/progress.h"
#include "client/cli/results.h"
#include "client/cli/setting_messages.h"
#include "client/cli/status.h"
#include "server/common/protocol.h"

namespace epidis {

void submit_command(const JobSource& source, const std::string& request_id, Format format,
                    const JobSettings& settings) {
  const CheckedJob checked(source);
  const v1::JobOptions options = options_of(settings);
  JobClient client(required_endpoint());
  print_new_job(checked.submit(client, request_id, options), format);
}

void watch_command(const std::string& id, Format format) {
  JobClient client(required_endpoint());
  const v1::Job job = follow(client, client.get(id)).value();
  require_success(job);
  if (format == Format::json) return print_json(finished_job_json(client, job));
  print_summary(job, client.results(id).summary());
  std::cout << fmt::format("Job {0} succeeded. Fetch its files with `epidis get {0} --out DIR`.\n", id);
}

void cancel_command(const std::string& id, Format format) {
  const v1::Job job = JobClient(required_endpoint()).cancel(id);
  if (format == Format::json) return print_json(job_json(job));
  std::cout << fmt::format("Job {} {} {}.\n", id, job.state() == v1::JOB_STATE_CANCELLED ? "is" : "has already",
                           state_name(job.state()));
}

void delete_command(const std::string& id, Format format) {
  JobClient(required_endpoint()).remove(id);
  if (format == Format::json) return print_json({{"id", id}, {"deleted", true}});
  std::cout << fmt::format("Job {} is deleted.\n", id);
}

void get_command(const std::string& id, const std::filesystem::path& out, Format format) {
  JobClient client(required_endpoint());
  const v1::Job job = client.get(id);
  fetch_frames_so_far(client, job, out);
  require_success(job);
  prepare_output(out);
  deliver_results(client, job, out, format);
}

}  // namespace epidis
