#pragma once

/// The command line of `epidis`: what all commands share, and the groups of commands that have a file of their own.

#include "client/cli/commands.h"
#include "client/cli/examples.h"
#include "engine/job/text.h"
#include "server/common/command_line.h"
#include "server/common/text.h"

namespace epidis {

inline constexpr const char* needs_server = "It needs EPIDIS_SERVER and EPIDIS_TOKEN: see `epidis serve --help`.";

/// The values of every option. Each command reads those that it declares.
struct Arguments {
  std::string job;
  std::vector<std::string> overrides;
  std::string id;
  std::string out;
  std::string request_id;
  Format format = Format::text;
  JobSettings options;
  ListSettings listing;
  bool of_sweep = false;
  GridSettings grid;
  std::vector<std::string> quantities;
  bool detach = false;
  bool with_files = false;
  bool as_csv = false;
  std::optional<int> sweep_workers;
  TokenSettings token;
  QuotaSettings quota;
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
inline std::string require_ascii(const std::string& text) {
  return is_printable_ascii(text) ? "" : "it must be plain ASCII";
}

inline std::string require_name(const std::string& path) { return path.empty() ? "the name is empty" : ""; }

inline std::string require_line(const std::string& text) {
  return is_plain_text(text) ? "" : "it must be one line of UTF-8";
}

/// For an option that may repeat, with one value each time.
inline CLI::Option* add_list_option(CLI::App& command, const std::string& name, const std::string& type,
                                    std::vector<std::string>& values, const std::string& help) {
  return command.add_option(name, values, help + ". May repeat")
      ->type_name(type)
      ->allow_extra_args(false)
      ->check(require_line);
}

struct Help {
  std::string name;
  std::string summary;
  std::string details;  ///< Shown only by the command's own --help.
  std::vector<std::string> examples;
};

inline CLI::App& add_command(CLI::App& app, const Help& help, Arguments& arguments) {
  CLI::App& command = *app.add_subcommand(help.name, help.summary);
  command.group("Commands");
  std::string footer = help.details + "\n\nExamples:";
  for (const std::string& example : help.examples) footer += "\n  " + example;
  command.footer(footer);
  command.add_flag_callback(
      "--json", [&] { arguments.format = Format::json; }, "Print the result, or the error, as JSON");
  return command;
}

inline void add_set_option(CLI::App& command, Arguments& arguments) {
  command.add_option("--set", arguments.overrides, "Override a key, as in step.1.rate=1um/h. May repeat")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
}

inline CLI::App& add_file_command(CLI::App& app, const Help& help, Arguments& arguments) {
  CLI::App& command = add_command(app, help, arguments);
  command.add_option("JOB", arguments.job, "A job file in TOML. `epidis new` writes one")
      ->required()
      ->check(require_name)
      ->type_name("FILE");
  add_set_option(command, arguments);
  return command;
}

inline CLI::App& add_id_command(CLI::App& app, const Help& help, Arguments& arguments) {
  CLI::App& command = add_command(app, help, arguments);
  command.add_option("ID", arguments.id, "The id that submit printed")->required()->check(require_ascii);
  return command;
}

inline void add_out_option(CLI::App& command, const std::string& usual, Arguments& arguments) {
  command.add_option("--out", arguments.out, "Folder for the results. Default: " + usual)
      ->type_name("DIR")
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
}

/// From `run` to `delete`.
void add_job_commands(CLI::App& app, Arguments& arguments);
void add_sweep_commands(CLI::App& app, Arguments& arguments);
void add_fit_commands(CLI::App& app, Arguments& arguments);
void add_account_commands(CLI::App& app, Arguments& arguments);

}  // namespace epidis
