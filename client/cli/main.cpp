#include <algorithm>
#include <iostream>
#include <span>
#include <utility>

#include "client/cli/arguments.h"
#include "client/cli/completion.h"
#include "client/cli/examples.h"
#include "client/cli/failure.h"
#include "engine/job/suggestion.h"

namespace epidis {
namespace {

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

void add_check_command(CLI::App& app, Arguments& arguments) {
  CLI::App& check =
      add_file_command(app,
                       {"check",
                        "Check a job, and print its stack and its size",
                        "It needs no server, and finds every mistake that run and submit would refuse.",
                        {"epidis check my-job.toml", "epidis check my-job.toml --set step.1.grow=Al0.7Ga0.3N --json"}},
                       arguments);
  check.callback([&] { check_command(arguments.source(), arguments.format); });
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
  serve
      .add_option_function<std::string>(
          "--config", [&](const std::string& path) { arguments.service.config = path; },
          "The server's settings: quotas, limits, retention, and TLS for other machines")
      ->type_name("FILE")
      ->check(CLI::ExistingFile)
      ->excludes("--lease")
      ->excludes("--max-lost-attempts");
  serve.callback([&] { serve_command(arguments.data, arguments.workers, arguments.service, arguments.format); });
}

CommandSyntax syntax_of(const CLI::App& command) {
  CommandSyntax syntax{command.get_parent() == nullptr ? "" : command.get_name(), {}, {}};
  for (const CLI::App* part : command.get_subcommands({})) syntax.commands.push_back(syntax_of(*part));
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
  completion.callback([&] { completion_command(syntax_of(app), arguments.format); });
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
      "  EPIDIS_CA                     Certificates that vouch for a server with TLS. Default: the system's\n"
      "  EPIDIS_HOME                   Where `run` keeps its database. Default: ~/.local/share/epidis\n\n"
      "Exit status: 0 done, 1 job failed or cancelled, 2 bad job or usage, 3 server unreachable or access denied");
  Arguments arguments;
  add_starting_commands(app, arguments);
  add_check_command(app, arguments);
  add_job_commands(app, arguments);
  add_sweep_commands(app, arguments);
  add_fit_commands(app, arguments);
  add_paradis_commands(app, arguments);
  add_serve_command(app, arguments);
  add_account_commands(app, arguments);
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
