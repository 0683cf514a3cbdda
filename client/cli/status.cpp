#include "client/cli/status.h"

#include <fmt/chrono.h>
#include <google/protobuf/util/time_util.h>

#include <cmath>
#include <iostream>

#include "client/api/job_client.h"
#include "client/cli/commands.h"
#include "client/cli/format.h"
#include "server/common/errors.h"
#include "server/common/protocol.h"

namespace epidis {
namespace {

using google::protobuf::Timestamp;

Json time_or_null(bool has_time, const Timestamp& time) {
  return has_time ? Json(google::protobuf::util::TimeUtil::ToString(time)) : Json(nullptr);
}

std::string local_time(const Timestamp& time) { return fmt::format("{:%F %T}", fmt::localtime(time.seconds())); }

std::string percent_done(const v1::Job& job) { return fmt::format("{:.0f} %", std::floor(100 * job.progress())); }

std::vector<v1::JobState> parse_states(const std::vector<std::string>& names) {
  std::vector<v1::JobState> states;
  for (const std::string& name : names) {
    const auto state = parse_state(name);
    if (!state) {
      throw UsageError(
          fmt::format("--state: \"{}\" is no state. Use queued, running, succeeded, failed or cancelled.", name));
    }
    states.push_back(*state);
  }
  return states;
}

}  // namespace

Json job_json(const v1::Job& job) {
  return {{"id", job.id()},
          {"name", job.name()},
          {"state", state_name(job.state())},
          {"progress", job.progress()},
          {"attempts", job.attempts()},
          {"reason", job.reason().empty() ? Json(nullptr) : Json(job.reason())},
          {"create_time", time_or_null(job.has_create_time(), job.create_time())},
          {"start_time", time_or_null(job.has_start_time(), job.start_time())},
          {"end_time", time_or_null(job.has_end_time(), job.end_time())}};
}

void status_command(const std::string& id, Format format) {
  const v1::Job job = JobClient(required_endpoint()).get(id);
  if (format == Format::json) return print_json(job_json(job));
  Table rows{{"Job", job.id()},
             {"Name", job.name()},
             {"State", state_name(job.state())},
             {"Progress", percent_done(job)},
             {"Attempts", std::to_string(job.attempts())},
             {"Submitted", local_time(job.create_time())}};
  if (job.has_start_time()) rows.push_back({"Started", local_time(job.start_time())});
  if (job.has_end_time()) rows.push_back({"Ended", local_time(job.end_time())});
  if (!job.reason().empty()) rows.push_back({"Reason", job.reason()});
  std::cout << format_table(rows);
}

void list_command(const std::vector<std::string>& states, std::optional<int> limit, Format format) {
  const std::vector<v1::JobState> wanted = parse_states(states);
  const std::vector<v1::Job> jobs = JobClient(required_endpoint()).list(wanted, limit);
  if (format == Format::json) {
    Json array = Json::array();
    for (const v1::Job& job : jobs) array.push_back(job_json(job));
    return print_json(array);
  }
  Table rows{{"ID", "State", "Progress", "Submitted", "Name"}};
  for (const v1::Job& job : jobs) {
    rows.push_back({job.id(), state_name(job.state()), percent_done(job), local_time(job.create_time()), job.name()});
  }
  std::cout << format_table(rows);
}

}  // namespace epidis
