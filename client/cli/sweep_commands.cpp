#include "client/cli/sweep_commands.h"

#include <fmt/format.h>

#include <iostream>

#include "client/cli/checked_job.h"
#include "client/cli/failure.h"
#include "client/cli/format.h"
#include "client/cli/message_json.h"
#include "client/cli/private_service.h"
#include "client/cli/results.h"
#include "client/cli/setting_messages.h"
#include "client/cli/status.h"
#include "client/cli/sweep_table.h"
#include "server/common/files.h"
#include "server/common/protocol.h"
#include "server/common/quantities.h"
#include "server/common/stop.h"
#include "server/common/text.h"

namespace epidis {
namespace {

namespace fs = std::filesystem;

/// A sweep that is ready to go. Whether its points can run is for the server to say.
class SweepOrder {
 public:
  explicit SweepOrder(const NewSweepSettings& settings)
      : request_(grid_of(settings.grid)), file_(read_source(settings.source)) {
    *request_.mutable_spec() = file_.spec;
    *request_.mutable_options() = options_of(settings.options);
    request_.set_request_id(settings.request_id);
    for (const v1::SweepAxis& axis : request_.axes()) file_.places[axis.key()] = "--vary";
    if (!request_.seeds().empty()) file_.places["seed"] = "--seeds";
  }

  [[nodiscard]] v1::Sweep submit(SweepClient& client) const {
    try {
      return client.submit(request_);
    } catch (const JobError& error) {
      throw RefusedJob(LocatedError(file_, error.violations()));
    }
  }

 private:
  v1::SubmitSweepRequest request_;
  JobFile file_;
};

int total(const v1::JobCounts& jobs) {
  return jobs.queued() + jobs.running() + jobs.succeeded() + jobs.failed() + jobs.cancelled();
}

std::string describe_counts(const v1::JobCounts& jobs) {
  std::vector<std::string> parts;
  const Json counts = message_json(jobs);
  for (const auto& entry : counts.items()) {
    if (entry.value() != 0) parts.push_back(fmt::format("{} {}", entry.value().get<int>(), entry.key()));
  }
  return parts.empty() ? "no jobs" : fmt::format("{}", fmt::join(parts, ", "));
}

/// A line for each tenth of the sweep.
std::optional<v1::Sweep> follow_sweep(SweepClient& client, const std::string& id, const std::stop_token& stop) {
  int tenths_shown = -1;
  const auto show = [&](const v1::Sweep& sweep) {
    const int tenths = static_cast<int>(10 * sweep.progress());
    if (tenths <= tenths_shown) return;
    tenths_shown = tenths;
    print_note(fmt::format("{:>5}  {}", percent_done(sweep.progress()), describe_counts(sweep.jobs())));
  };
  return client.wait(id, show, stop);
}

/// Throws unless every job has succeeded, and then names a few that failed.
void require_all_succeeded(const Endpoint& endpoint, const v1::Sweep& sweep) {
  if (sweep.state() == v1::JOB_STATE_SUCCEEDED) return;
  std::string message = fmt::format("sweep {} ended with {}.", sweep.id(), describe_counts(sweep.jobs()));
  v1::ListJobsRequest request;
  request.set_sweep_id(sweep.id());
  request.add_states(v1::JOB_STATE_FAILED);
  for (const v1::Job& job : JobClient(endpoint).search(request, 3)) {
    message += fmt::format("\nJob {}, {}: {}", job.id(), job.name(), job.reason());
  }
  throw std::runtime_error(message);
}

/// Each job that succeeded goes into a folder named after its row of the table and its seed.
void fetch_files(const Endpoint& endpoint, const v1::Sweep& sweep, const fs::path& folder) {
  JobClient jobs(endpoint);
  const v1::SweepTable table = SweepClient(endpoint).table(table_request(sweep.id(), {"steps"}));
  for (int row = 0; row < table.rows_size(); ++row) {
    for (int run = 0; run < table.rows(row).job_ids_size(); ++run) {
      const std::string& id = table.rows(row).job_ids(run);
      const v1::Job job = id.empty() ? v1::Job() : jobs.get(id);
      if (job.state() != v1::JOB_STATE_SUCCEEDED) continue;
      const std::string seed = sweep.seeds().empty() ? "" : fmt::format("-seed-{}", sweep.seeds(run));
      fetch_results(jobs, job, folder / fmt::format("row-{}{}", row + 1, seed));
    }
  }
}

/// A sweep in which some jobs failed still gets the table of the others. With an empty folder nothing is written.
void deliver_sweep(const Endpoint& endpoint, const v1::Sweep& sweep, const SweepOutput& output, Format format) {
  SweepClient client(endpoint);
  if (format == Format::text) std::cout << table_text(client, sweep.id(), output.quantities);
  if (!output.folder.empty()) {
    AtomicFile file(output.folder / "table.csv", Readers::anyone);
    file.append(table_csv(client, sweep.id(), output.quantities));
    file.commit();
    if (output.with_files) fetch_files(endpoint, sweep, output.folder);
    print_note(fmt::format("The table is in {}.", (fs::canonical(output.folder) / "table.csv").string()));
  }
  require_all_succeeded(endpoint, sweep);
  if (format == Format::text) return;
  Json json = message_json(sweep);
  json["table"] = table_json(client, sweep.id(), output.quantities);
  if (!output.folder.empty()) json["out"] = fs::canonical(output.folder).string();
  print_json(json);
}

void print_sweep(const v1::Sweep& sweep, Format format) {
  if (format == Format::json) return print_json(message_json(sweep));
  Table rows{{"Sweep", sweep.id()},
             {"Name", sweep.name()},
             {"Owner", sweep.owner()},
             {"State", state_name(sweep.state())},
             {"Progress", percent_done(sweep.progress())},
             {"Jobs", describe_counts(sweep.jobs())},
             {"Submitted", local_time(sweep.create_time())}};
  for (const v1::SweepAxis& axis : sweep.axes()) {
    rows.push_back(
        {axis.with_previous() ? "With" : "Varies", axis.key() + ", " + count_of(axis.values_size(), "value")});
  }
  if (!sweep.seeds().empty()) rows.push_back({"Seeds", std::to_string(sweep.seeds_size())});
  add_option_rows(rows, sweep.options());
  std::cout << format_table(rows);
}

}  // namespace

void sweep_command(const NewSweepSettings& settings, const SweepOutput& output, int workers, Format format) {
  const SweepOrder order(settings);
  // A misspelt one must show before the sweep has run for days.
  for (const std::string& quantity : output.quantities) static_cast<void>(quantity_named(quantity));
  prepare_output(output.folder);
  const std::stop_source stop = stop_on_signals();
  with_service(workers, stop, [&](const Endpoint& endpoint, const std::string& first_step) {
    SweepClient client(endpoint);
    const v1::Sweep sweep = order.submit(client);
    print_note(fmt::format("Submitted sweep {} with {}.", sweep.id(), count_of(total(sweep.jobs()), "job")));
    const std::optional<v1::Sweep> ended = follow_sweep(client, sweep.id(), stop.get_token());
    if (!output.with_files)
      print_note(fmt::format("For the files of each job, {}run `epidis get --sweep {}`.", first_step, sweep.id()));
    deliver_sweep(endpoint, ended ? *ended : client.cancel(sweep.id()), output, format);
  });
}

void submit_sweep_command(const NewSweepSettings& settings, Format format) {
  const SweepOrder order(settings);
  SweepClient client(required_endpoint());
  const v1::Sweep sweep = order.submit(client);
  if (format == Format::json) return print_json(message_json(sweep));
  std::cout << escaped(sweep.id()) << '\n';
}

void list_sweeps_command(const ListSettings& settings, Format format) {
  const v1::Filter filter = filter_of(settings);
  Json array = Json::array();
  Table rows{{"ID", "State", "Progress", "Jobs", "Submitted", "Owner", "Name"}};
  for (const v1::Sweep& sweep : SweepClient(required_endpoint()).list(filter, settings.limit)) {
    array.push_back(message_json(sweep));
    rows.push_back({sweep.id(), state_name(sweep.state()), percent_done(sweep.progress()),
                    std::to_string(total(sweep.jobs())), local_time(sweep.create_time()), sweep.owner(), sweep.name()});
  }
  if (format == Format::json) return print_json(array);
  std::cout << format_table(rows);
}

void table_command(const std::string& id, const std::vector<std::string>& quantities, bool as_csv, Format format) {
  SweepClient client(required_endpoint());
  if (format == Format::json) return print_json(table_json(client, id, quantities));
  std::cout << (as_csv ? escaped_lines(table_csv(client, id, quantities)) : table_text(client, id, quantities));
}

void watch_sweep_command(const std::string& id, Format format) {
  const Endpoint endpoint = required_endpoint();
  SweepClient client(endpoint);
  deliver_sweep(endpoint, follow_sweep(client, client.get(id).id(), {}).value(), {}, format);
}

void sweep_status_command(const std::string& id, Format format) {
  print_sweep(SweepClient(required_endpoint()).get(id), format);
}

void get_sweep_command(const std::string& id, const fs::path& out, Format format) {
  const Endpoint endpoint = required_endpoint();
  const v1::Sweep sweep = SweepClient(endpoint).get(id);
  if (!has_ended(sweep.state())) {
    throw UsageError(
        fmt::format("sweep {0} is still {1}. Wait for it with `epidis watch --sweep {0}`, or see what it has "
                    "so far with `epidis table {0}`.",
                    id, state_name(sweep.state())));
  }
  prepare_output(out);
  deliver_sweep(endpoint, sweep, {out, {}, true}, format);
}

void update_sweep_command(const std::string& id, const JobSettings& settings, Format format) {
  const v1::OptionsChange change = change_of(settings);
  print_sweep(SweepClient(required_endpoint()).update(id, change), format);
}

void cancel_sweep_command(const std::string& id, Format format) {
  const v1::Sweep sweep = SweepClient(required_endpoint()).cancel(id);
  if (format == Format::json) return print_json(message_json(sweep));
  std::cout << fmt::format("Sweep {} has ended with {}.\n", id, describe_counts(sweep.jobs()));
}

void delete_sweep_command(const std::string& id, Format format) {
  SweepClient(required_endpoint()).remove(id);
  if (format == Format::json) return print_json({{"id", id}, {"deleted", true}});
  std::cout << fmt::format("Sweep {} is deleted, with its jobs.\n", id);
}

}  // namespace epidis
