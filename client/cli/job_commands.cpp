#include <fmt/core.h>

#include <iostream>

#include "client/cli/checked_job.h"
#include "client/cli/progress.h"
#include "client/cli/results.h"
#include "client/cli/status.h"
#include "server/common/protocol.h"
#include "server/common/text.h"

namespace epidis {

void submit_command(const JobSource& source, const std::string& request_id, Format format) {
  const CheckedJob checked(source);
  JobClient client(required_endpoint());
  const v1::Job job = checked.submit(client, request_id);
  if (format == Format::json) return print_json(job_json(job));
  std::cout << escaped(job.id()) << '\n';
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

void get_command(const std::string& id, const std::filesystem::path& out, Format format) {
  JobClient client(required_endpoint());
  const v1::Job job = client.get(id);
  require_success(job);
  prepare_output(out);
  deliver_results(client, job, out, format);
}

}  // namespace epidis
