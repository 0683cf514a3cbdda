#include <iostream>

#include "client/cli/commands.h"
#include "server/common/command_line.h"
#include "server/common/text.h"

namespace epidis {
namespace {

/// The values of every option. Each command reads those that it declares.
struct Arguments {
  std::string job;
  std::vector<std::string> overrides;
  std::string id;
  std::string out;
  std::string request_id = random_token();
  Format format = Format::text;
  std::vector<std::string> states;
  std::optional<int> limit;
  std::string data;
  int workers = 1;
  LocalServiceOptions service;

  [[nodiscard]] JobSource source() const { return {job, overrides}; }
  [[nodiscard]] std::filesystem::path out_or(const std::filesystem::path& name) const {
    return out.empty() ? "results" / name : std::filesystem::path(out);
  }
};

/// Text that travels to the server must be valid UTF-8.
std::string require_ascii(const std::string& text) { return is_printable_ascii(text) ? "" : "it must be plain ASCII"; }

CLI::App& add_file_command(CLI::App& app, const std::string& name, const std::string& help, Arguments& arguments) {
  CLI::App& command = *app.add_subcommand(name, help);
  command.add_option("JOB", arguments.job, "A job file in TOML")->required()->type_name("FILE");
  command.add_option("--set", arguments.overrides, "Override a key, as in step.1.rate=1um/h. May repeat")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  return command;
}

CLI::App& add_id_command(CLI::App& app, const std::string& name, const std::string& help, Arguments& arguments) {
  CLI::App& command = *app.add_subcommand(name, help);
  command.add_option("ID", arguments.id, "The id that submit printed")->required()->check(require_ascii);
  return command;
}

void add_out_option(CLI::App& command, const std::string& usual, Arguments& arguments) {
  command.add_option("--out", arguments.out, "Folder for the results. Default: " + usual)
      ->type_name("DIR")
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
}

void add_json_flag(CLI::App& command, Arguments& arguments) {
  command.add_flag_callback(
      "--json", [&] { arguments.format = Format::json; }, "Print JSON");
}

void add_address_option(CLI::App& command, const std::string& name, const std::string& help,
                        std::optional<LoopbackAddress>& address) {
  const auto parse = [name, &address](const std::string& text) { address = LoopbackAddress::parse(text, name); };
  command.add_option_function<std::string>(name, parse, help + ". Default: as last time, or a free port")
      ->type_name("HOST:PORT");
}

void add_file_commands(CLI::App& app, Arguments& arguments) {
  CLI::App& run = add_file_command(app, "run", "Run a job, show its progress and write its results", arguments);
  add_out_option(run, "results/NAME for NAME.toml", arguments);
  run.callback([&] { run_command(arguments.source(), arguments.out_or(arguments.source().path.stem())); });

  CLI::App& check = add_file_command(app, "check", "Check a job, and print its stack and its size", arguments);
  check.callback([&] { check_command(arguments.source()); });

  CLI::App& submit = add_file_command(app, "submit", "Queue a job and print its id", arguments);
  submit.add_option("--request-id", arguments.request_id, "Submitting again with the same one makes no second job")
      ->check(require_ascii);
  submit.callback([&] { submit_command(arguments.source(), arguments.request_id); });
}

void add_queue_commands(CLI::App& app, Arguments& arguments) {
  CLI::App& watch = add_id_command(app, "watch", "Show a job's progress until it ends", arguments);
  watch.callback([&] { watch_command(arguments.id); });

  CLI::App& status = add_id_command(app, "status", "Print a job's state", arguments);
  add_json_flag(status, arguments);
  status.callback([&] { status_command(arguments.id, arguments.format); });

  CLI::App& list = *app.add_subcommand("list", "List jobs, newest first");
  list.add_option("--state", arguments.states, "Only jobs in this state. May repeat");
  list.add_option("--limit", arguments.limit, "At most this many jobs")->check(CLI::Range(1, 1'000'000'000));
  add_json_flag(list, arguments);
  list.callback([&] { list_command(arguments.states, arguments.limit, arguments.format); });

  CLI::App& cancel = add_id_command(app, "cancel", "Cancel a queued or running job", arguments);
  cancel.callback([&] { cancel_command(arguments.id); });

  CLI::App& get = add_id_command(app, "get", "Write the results of a finished job", arguments);
  add_out_option(get, "results/ID", arguments);
  get.callback([&] { get_command(arguments.id, arguments.out_or(arguments.id)); });
}

void add_serve_command(CLI::App& app, Arguments& arguments) {
  CLI::App& serve = *app.add_subcommand("serve", "Run a database, a server and workers until SIGTERM or Ctrl-C");
  serve.add_option("--data", arguments.data, "Folder for the database, the logs, client.env and worker.env")
      ->required()
      ->type_name("DIR");
  serve.add_option("--workers", arguments.workers, "Jobs to run at once")
      ->check(CLI::Range(0, 1024))
      ->capture_default_str();
  add_address_option(serve, "--listen", "Loopback address of the API", arguments.service.address);
  add_address_option(serve, "--metrics", "Loopback address of the metrics", arguments.service.metrics_address);
  add_lease_options(serve, arguments.service.lease_policy);
  serve.callback([&] { serve_command(arguments.data, arguments.workers, arguments.service); });
}

ExitStatus dispatch(int argc, char** argv) {
  CLI::App app("EpiDiS simulates dislocations in growing semiconductor films.", "epidis");
  app.require_subcommand(0, 1);
  app.footer(
      "Environment:\n"
      "  EPIDIS_SERVER, EPIDIS_TOKEN   The server to use. Without one, `run` starts its own\n"
      "  EPIDIS_HOME                   Where `run` keeps its database. Default: ~/.local/share/epidis\n\n"
      "Exit status: 0 done, 1 job failed or cancelled, 2 bad job or usage, 3 server unreachable or access denied");
  Arguments arguments;
  add_file_commands(app, arguments);
  add_queue_commands(app, arguments);
  add_serve_command(app, arguments);
  if (parse_command_line(app, argc, argv) && app.get_subcommands().empty()) {
    std::cerr << app.help();
    return ExitStatus::bad_input;
  }
  if (!std::cout.flush()) throw std::runtime_error("cannot write to standard output");
  return ExitStatus::done;
}

}  // namespace
}  // namespace epidis

int main(int argc, char** argv) {
  return epidis::run_program("epidis", [&] { return epidis::dispatch(argc, argv); });
}
