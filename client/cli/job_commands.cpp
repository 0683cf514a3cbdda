#include <fmt/core.h>

#include <iostream>

#include "client/cli/checked_job.h"
#include "client/cli/progress.h"
#include "client/cli/results.h"
#include "server/common/protocol.h"
#include "server/common/text.h"

namespace epidis {

void submit_command(const JobSource& source, const std::string& request_id) {
  const CheckedJob checked(source);
  JobClient client(required_endpoint());
  std::cout << escaped(checked.submit(client, request_id).id()) << '\n';
}

void watch_command(const std::string& id) {
  JobClient client(required_endpoint());
  const v1::Job job = follow(client, client.get(id)).value();
  require_success(job);
  print_summary(job, client.results(id).summary());
  std::cout << fmt::format("Job {0} succeeded. Fetch its files with `epidis get {0} --out DIR`.\n", id);
}

void cancel_command(const std::string& id) {
  const v1::JobState state = JobClient(required_endpoint()).cancel(id).state();
  std::cout << fmt::format("Job {} {} {}.\n", id, state == v1::JOB_STATE_CANCELLED ? "is" : "has already",
                           state_name(state));
}

void get_command(const std::string& id, const std::filesystem::path& out) {
  JobClient client(required_endpoint());
  const v1::Job job = client.get(id);
  require_success(job);
  prepare_output(out);
  const v1::JobResults results = client.results(id);
  print_summary(job, results.summary());
  download(client, job, results, out);
}

}  // namespace epidis
