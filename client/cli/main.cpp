#include <algorithm>
#include <iostream>
#include <span>
#include <utility>

#include "client/cli/commands.h"
#include "client/cli/completion.h"
#include "client/cli/examples.h"
#include "client/cli/failure.h"
#include "engine/job/suggestion.h"
#include "server/common/command_line.h"
#include "server/common/text.h"

namespace epidis {
namespace {

constexpr const char* needs_server = "It needs EPIDIS_SERVER and EPIDIS_TOKEN: see `epidis serve --help`.";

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
  std::string example = main_example_name;
  bool list_examples = false;
  std::vector<std::string> materials;
  std::string shell;
  std::string network;
  std::string unit_length;
  std::string raise = "0 nm";

  [[nodiscard]] JobSource source() const { return {job, overrides}; }
  [[nodiscard]] std::filesystem::path out_or(const std::filesystem::path& name) const {
    return out.empty() ? "results" / name : std::filesystem::path(out);
  }
};

/// Text that travels to the server must be valid UTF-8.
std::string require_ascii(const std::string& text) { return is_printable_ascii(text) ? "" : "it must be plain ASCII"; }

struct Help {
  std::string name;
  std::string summary;
  std::string details;  ///< Shown only by the command's own --help.
  std::vector<std::string> examples;
};

CLI::App& add_command(CLI::App& app, const Help& help, Arguments& arguments) {
  CLI::App& command = *app.add_subcommand(help.name, help.summary);
  command.group("Commands");
  std::string footer = help.details + "\n\nExamples:";
  for (const std::string& example : help.examples) footer += "\n  " + example;
  command.footer(footer);
  command.add_flag_callback(
      "--json", [&] { arguments.format = Format::json; }, "Print the result, or the error, as JSON");
  return command;
}

CLI::App& add_file_command(CLI::App& app, const Help& help, Arguments& arguments) {
  CLI::App& command = add_command(app, help, arguments);
  command.add_option("JOB", arguments.job, "A job file in TOML. `epidis new` writes one")
      ->required()
      ->type_name("FILE");
  command.add_option("--set", arguments.overrides, "Override a key, as in step.1.rate=1um/h. May repeat")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  return command;
}

CLI::App& add_id_command(CLI::App& app, const Help& help, Arguments& arguments) {
  CLI::App& command = add_command(app, help, arguments);
  command.add_option("ID", arguments.id, "The id that submit printed")->required()->check(require_ascii);
  return command;
}

void add_out_option(CLI::App& command, const std::string& usual, Arguments& arguments) {
  command.add_option("--out", arguments.out, "Folder for the results. Default: " + usual)
      ->type_name("DIR")
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
}

void add_address_option(CLI::App& command, const std::string& name, const std::string& help,
                        std::optional<LoopbackAddress>& address) {
  const auto parse = [name, &address](const std::string& text) { address = LoopbackAddress::parse(text, name); };
  command.add_option_function<std::string>(name, parse, help + ". Default: as last time, or a free port")
      ->type_name("HOST:PORT");
}

void add_starting_commands(CLI::App& app, Arguments& arguments) {
  CLI::App& start =
      add_command(app,
                  {"new",
                   "Start a job file from a commented example",
                   "It never replaces a file that exists.",
                   {"epidis new my-job.toml", "epidis new --list", "epidis new sige.toml --example sige-on-si"}},
                  arguments);
  start.add_option("JOB", arguments.job, "The file to write. Default: standard output")->type_name("FILE");
  start.add_option("--example", arguments.example, "The one to start from")
      ->type_name("EXAMPLE")
      ->capture_default_str();
  start.add_flag("--list", arguments.list_examples, "List the examples, and write nothing");
  start.callback([&] {
    if (arguments.list_examples && start.count("JOB") + start.count("--example") > 0) {
      throw UsageError("--list takes no file and no example.");
    }
    if (arguments.list_examples) return list_examples_command(arguments.format);
    new_command(arguments.example, arguments.job, arguments.format);
  });

  CLI::App& materials = add_command(
      app,
      {"materials",
       "Show the constants of a crystal or an alloy, with their sources",
       "A constant is quoted from a source, recalled without one, or assumed where nobody has measured it.\n"
       "A job overrides one under [materials.NAME], or with --set materials.AlN.c11=390GPa.",
       {"epidis materials", "epidis materials GaN Al0.3Ga0.7N"}},
      arguments);
  materials.add_option("NAME", arguments.materials, "A crystal, a wafer or a formula. Default: list the crystals")
      ->type_name("MATERIAL");
  materials.callback([&] { materials_command(arguments.materials, arguments.format); });
}

void add_file_commands(CLI::App& app, Arguments& arguments) {
  CLI::App& check =
      add_file_command(app,
                       {"check",
                        "Check a job, and print its stack and its size",
                        "It needs no server, and finds every mistake that run and submit would refuse.",
                        {"epidis check my-job.toml", "epidis check my-job.toml --set step.1.grow=Al0.7Ga0.3N --json"}},
                       arguments);
  check.callback([&] { check_command(arguments.source(), arguments.format); });

  CLI::App& run = add_file_command(
      app,
      {"run",
       "Run a job, show its progress and write its results",
       "Without EPIDIS_SERVER it starts a private service, and stops it at the end. Ctrl-C cancels the job.",
       {"epidis run my-job.toml", "epidis run my-job.toml --set step.1.rate=1um/h --out slower"}},
      arguments);
  add_out_option(run, "results/NAME for NAME.toml", arguments);
  run.callback(
      [&] { run_command(arguments.source(), arguments.out_or(arguments.source().path.stem()), arguments.format); });

  CLI::App& submit = add_file_command(
      app, {"submit", "Queue a job and print its id", needs_server, {"id=$(epidis submit my-job.toml --set seed=2)"}},
      arguments);
  submit.add_option("--request-id", arguments.request_id, "Submitting again with the same one makes no second job")
      ->check(require_ascii);
  submit.callback([&] { submit_command(arguments.source(), arguments.request_id, arguments.format); });
}

void add_queue_commands(CLI::App& app, Arguments& arguments) {
  CLI::App& watch =
      add_id_command(app,
                     {"watch",
                      "Show a job's progress until it ends",
                      "Ctrl-C leaves the job running. The exit status is 1 if the job fails or is cancelled.\n" +
                          std::string(needs_server),
                      {"epidis watch 7 && epidis get 7"}},
                     arguments);
  watch.callback([&] { watch_command(arguments.id, arguments.format); });

  CLI::App& status =
      add_id_command(app, {"status", "Print a job's state", needs_server, {"epidis status 7 --json"}}, arguments);
  status.callback([&] { status_command(arguments.id, arguments.format); });

  CLI::App& list = add_command(
      app, {"list", "List jobs, newest first", needs_server, {"epidis list --state queued --state running"}},
      arguments);
  list.add_option("--state", arguments.states, "Only queued, running, succeeded, failed or cancelled jobs. May repeat")
      ->type_name("STATE");
  list.add_option("--limit", arguments.limit, "At most this many jobs")->check(CLI::Range(1, 1'000'000'000));
  list.callback([&] { list_command(arguments.states, arguments.limit, arguments.format); });

  CLI::App& cancel =
      add_id_command(app, {"cancel", "Cancel a queued or running job", needs_server, {"epidis cancel 7"}}, arguments);
  cancel.callback([&] { cancel_command(arguments.id, arguments.format); });

  CLI::App& get = add_id_command(
      app, {"get", "Write the results of a finished job", needs_server, {"epidis get 7 --out algan"}}, arguments);
  add_out_option(get, "results/ID", arguments);
  get.callback([&] { get_command(arguments.id, arguments.out_or(arguments.id), arguments.format); });
}

void add_paradis_commands(CLI::App& app, Arguments& arguments) {
  const auto add_unit = [&](CLI::App& command) {
    command.add_option("--b", arguments.unit_length, "The file's unit of length, burgMag, which it does not store")
        ->required()
        ->type_name("LENGTH");
  };
  CLI::App& importer = add_command(app,
                                   {"import",
                                    "Print a ParaDiS .data network as [[line]] tables for a job",
                                    "The file's axes are taken as those of the job's cell.",
                                    {"epidis import loops.data my-job.toml --b 0.3112nm --raise=-50nm >> my-job.toml"}},
                                   arguments);
  importer.add_option("NETWORK", arguments.network, "A .data file")->required()->type_name("DATA");
  importer.add_option("JOB", arguments.job, "The job that gives the crystal")->required()->type_name("FILE");
  add_unit(importer);
  importer.add_option("--raise", arguments.raise, "Add this to every z")->type_name("LENGTH");
  importer.callback([&] {
    import_command(arguments.network, arguments.source(), arguments.unit_length, arguments.raise, arguments.format);
  });

  CLI::App& exporter = add_command(app,
                                   {"export",
                                    "Print the final lines of a run as a ParaDiS .data network",
                                    "ExaDiS and OpenDiS use the same format.",
                                    {"epidis export results/my-job --b 0.3112nm > final.data"}},
                                   arguments);
  exporter.add_option("RESULTS", arguments.out, "The folder that run or get wrote")->required()->type_name("DIR");
  add_unit(exporter);
  exporter.callback([&] { export_command(arguments.out, arguments.unit_length, arguments.format); });
}

void add_serve_command(CLI::App& app, Arguments& arguments) {
  CLI::App& serve = add_command(app,
                                {"serve",
                                 "Run a database, a server and workers until SIGTERM or Ctrl-C",
                                 "Once it is ready, DIR/client.env holds the variables that the other commands need.",
                                 {"epidis serve --data ~/lab --workers 2", "export $(cat ~/lab/client.env)"}},
                                arguments);
  serve.add_option("--data", arguments.data, "Folder for the database, the logs, client.env and worker.env")
      ->required()
      ->type_name("DIR");
  serve.add_option("--workers", arguments.workers, "Jobs to run at once")
      ->check(CLI::Range(0, 1024))
      ->capture_default_str();
  add_address_option(serve, "--listen", "Loopback address of the API", arguments.service.address);
  add_address_option(serve, "--metrics", "Loopback address of the metrics", arguments.service.metrics_address);
  add_lease_options(serve, arguments.service.lease_policy);
  serve.callback([&] { serve_command(arguments.data, arguments.workers, arguments.service, arguments.format); });
}

CommandSyntax syntax_of(const CLI::App& command) {
  CommandSyntax syntax{command.get_parent() == nullptr ? "" : command.get_name(), {}};
  for (const CLI::Option* option : command.get_options()) {
    // CLI11 appends the checks of a value to its name, after a colon.
    const std::string type = option->get_items_expected_max() == 0 ? "" : option->get_type_name();
    syntax.options.push_back({option->nonpositional() ? option->get_name() : "", type.substr(0, type.find(':'))});
  }
  return syntax;
}

void add_completion_command(CLI::App& app, Arguments& arguments) {
  CLI::App& completion = add_command(app,
                                     {"completion",
                                      "Print a script with which the shell completes commands, options and keys",
                                      "Load it in each shell, or save it where the package bash-completion finds it.",
                                      {"source <(epidis completion bash)",
                                       "epidis completion bash > ~/.local/share/bash-completion/completions/epidis"}},
                                     arguments);
  completion.add_option("SHELL", arguments.shell, "The shell")
      ->required()
      ->type_name("SHELL")
      ->check(CLI::IsMember({"bash"}));
  completion.callback([&] {
    std::vector<CommandSyntax> commands{syntax_of(app)};
    for (const CLI::App* command : std::as_const(app).get_subcommands({})) commands.push_back(syntax_of(*command));
    completion_command(commands, arguments.format);
  });
}

/// CLI11 would only call the word unexpected.
void require_known_command(const CLI::App& app, const std::string& word) {
  std::vector<std::string> names;
  for (const CLI::App* command : app.get_subcommands({})) names.push_back(command->get_name());
  if (word.starts_with('-') || std::ranges::find(names, word) != names.end()) return;
  throw UsageError(with_suggestion("there is no command \"" + word + "\"", suggest(word, names)));
}

ExitStatus dispatch(int argc, char** argv) {
  CLI::App app("EpiDiS simulates dislocations in growing semiconductor films.", "epidis");
  app.require_subcommand(0, 1);
  app.footer(
      "To start:\n"
      "  epidis new my-job.toml && epidis check my-job.toml && epidis run my-job.toml\n"
      "  epidis COMMAND --help         The options of a command, with examples\n\n"
      "Environment:\n"
      "  EPIDIS_SERVER, EPIDIS_TOKEN   The server to use. Without one, `run` starts its own\n"
      "  EPIDIS_HOME                   Where `run` keeps its database. Default: ~/.local/share/epidis\n\n"
      "Exit status: 0 done, 1 job failed or cancelled, 2 bad job or usage, 3 server unreachable or access denied");
  Arguments arguments;
  add_starting_commands(app, arguments);
  add_file_commands(app, arguments);
  add_queue_commands(app, arguments);
  add_paradis_commands(app, arguments);
  add_serve_command(app, arguments);
  add_completion_command(app, arguments);
  if (argc > 1) require_known_command(app, argv[1]);
  if (parse_command_line(app, argc, argv) && app.get_subcommands().empty()) {
    std::cerr << app.help();
    return ExitStatus::bad_input;
  }
  if (!std::cout.flush()) throw std::runtime_error("cannot write to standard output");
  return ExitStatus::done;
}

ExitStatus dispatch_and_report(int argc, char** argv) {
  try {
    return dispatch(argc, argv);
  } catch (const std::exception& error) {
    // From the words themselves, since a mistake in the usage stops the parser before it sets the format.
    const auto asks_for_json = [](std::string_view word) { return word == "--json"; };
    if (std::ranges::any_of(std::span(argv, argc), asks_for_json)) print_failure_as_json(error);
    throw;
  }
}

}  // namespace
}  // namespace epidis

int main(int argc, char** argv) {
  return epidis::run_program("epidis", [&] { return epidis::dispatch_and_report(argc, argv); });
}
