#include "client/cli/status.h"

#include <fmt/chrono.h>
#include <google/protobuf/util/time_util.h>

#include <cmath>
#include <iostream>

#include "client/api/job_client.h"
#include "client/cli/message_json.h"
#include "client/cli/setting_messages.h"
#include "server/common/amounts.h"
#include "server/common/errors.h"
#include "server/common/protocol.h"
#include "server/common/text.h"

namespace epidis {
namespace {

using google::protobuf::Timestamp;

Json time_or_null(bool has_time, const Timestamp& time) {
  return has_time ? Json(google::protobuf::util::TimeUtil::ToString(time)) : Json(nullptr);
}

Json text_or_null(const std::string& text) { return text.empty() ? Json(nullptr) : Json(text); }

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

std::string time_left(const v1::Job& job) {
  return job.has_time_left_s() ? format_duration(std::ceil(job.time_left_s())) : "-";
}

void print_job(const v1::Job& job, Format format) {
  if (format == Format::json) return print_json(job_json(job));
  Table rows{{"Job", job.id()},
             {"Name", job.name()},
             {"Owner", job.owner()},
             {"State", state_name(job.state())},
             {"Progress", percent_done(job.progress())},
             {"Attempts", std::to_string(job.attempts())},
             {"Submitted", local_time(job.create_time())}};
  if (job.has_start_time()) rows.push_back({"Started", local_time(job.start_time())});
  if (job.has_end_time()) rows.push_back({"Ended", local_time(job.end_time())});
  if (job.has_start_time()) rows.push_back({"Run time", format_duration(job.run_time_s())});
  if (job.has_time_left_s()) rows.push_back({"Time left", time_left(job)});
  if (!job.stall().empty()) rows.push_back({"Stalled", job.stall()});
  rows.push_back({"Stored", format_size(job.stored_bytes())});
  if (!job.sweep_id().empty()) rows.push_back({"Sweep", job.sweep_id()});
  if (!job.continued_job_id().empty()) rows.push_back({"Continues", "job " + job.continued_job_id()});
  add_option_rows(rows, job.options());
  if (!job.reason().empty()) rows.push_back({"Reason", job.reason()});
  std::cout << format_table(rows);
}

}  // namespace

Json job_json(const v1::Job& job) {
  return {{"id", job.id()},
          {"name", job.name()},
          {"state", state_name(job.state())},
          {"progress", job.progress()},
          {"attempts", job.attempts()},
          {"reason", text_or_null(job.reason())},
          {"create_time", time_or_null(job.has_create_time(), job.create_time())},
          {"start_time", time_or_null(job.has_start_time(), job.start_time())},
          {"end_time", time_or_null(job.has_end_time(), job.end_time())},
          {"owner", job.owner()},
          {"options", message_json(job.options())},
          {"sweep_id", text_or_null(job.sweep_id())},
          {"continued_job_id", text_or_null(job.continued_job_id())},
          {"run_time_s", job.run_time_s()},
          {"stored_bytes", job.stored_bytes()},
          {"time_left_s", job.has_time_left_s() ? Json(job.time_left_s()) : Json(nullptr)},
          {"stall", text_or_null(job.stall())}};
}

void print_new_job(const v1::Job& job, Format format) {
  if (format == Format::json) return print_json(job_json(job));
  std::cout << escaped(job.id()) << '\n';
}

void add_option_rows(Table& rows, const v1::JobOptions& options) {
  const std::map<std::string, std::string> labels(options.labels().begin(), options.labels().end());
  for (const auto& [key, value] : labels) rows.push_back({"Label", fmt::format("{}={}", key, value)});
  if (!options.shared_with().empty())
    rows.push_back({"Shared with", fmt::format("{}", fmt::join(options.shared_with(), ", "))});
  if (options.priority() != 0) rows.push_back({"Priority", std::to_string(options.priority())});
  if (options.time_limit_s() > 0) rows.push_back({"Time limit", format_duration(options.time_limit_s())});
  if (options.memory_limit_bytes() > 0) rows.push_back({"Memory limit", format_size(options.memory_limit_bytes())});
  if (options.keep()) rows.push_back({"Keep", "yes"});
}

std::string local_time(const Timestamp& time) { return fmt::format("{:%F %T}", fmt::localtime(time.seconds())); }

std::string percent_done(double progress) { return fmt::format("{:.0f} %", std::floor(100 * progress)); }

void status_command(const std::string& id, Format format) { print_job(JobClient(required_endpoint()).get(id), format); }

void update_command(const std::string& id, const JobSettings& settings, Format format) {
  const v1::OptionsChange change = change_of(settings);
  print_job(JobClient(required_endpoint()).update(id, change), format);
}

void list_command(const ListSettings& settings, Format format) {
  v1::ListJobsRequest request;
  for (const v1::JobState state : parse_states(settings.states)) request.add_states(state);
  *request.mutable_filter() = filter_of(settings);
  request.set_sweep_id(settings.sweep);
  const std::vector<v1::Job> jobs = JobClient(required_endpoint()).search(request, settings.limit);
  if (format == Format::json) {
    Json array = Json::array();
    for (const v1::Job& job : jobs) array.push_back(job_json(job));
    return print_json(array);
  }
  Table rows{{"ID", "State", "Progress", "Left", "Submitted", "Owner", "Name"}};
  for (const v1::Job& job : jobs) {
    rows.push_back({job.id(), state_name(job.state()), percent_done(job.progress()),
                    job.stall().empty() ? time_left(job) : "stalled", local_time(job.create_time()), job.owner(),
                    job.name()});
  }
  std::cout << format_table(rows);
  for (const v1::Job& job : jobs) {
    if (!job.stall().empty()) print_note(fmt::format("Job {}: {}", job.id(), job.stall()));
  }
}

void queue_command(Format format) {
  const v1::QueueStatus queue = JobClient(required_endpoint()).queue();
  if (format == Format::json) return print_json(message_json(queue));
  std::cout << format_table({{"Queued jobs", std::to_string(queue.queued_jobs())},
                             {"Free to start", std::to_string(queue.startable_jobs())},
                             {"Running jobs", std::to_string(queue.running_jobs())},
                             {"Idle workers", std::to_string(queue.idle_workers())},
                             {"Longest wait", format_duration(queue.longest_wait_s())}});
}

}  // namespace epidis
