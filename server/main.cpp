#include <iostream>

#include "server/common/command_line.h"
#include "server/common/environment.h"
#include "server/common/stop.h"
#include "server/server.h"

namespace epidis {
namespace {

struct Flags {
  std::optional<std::string> config;
  std::optional<std::string> address;
  std::optional<std::string> local_address;
  std::optional<std::string> web_address;
  std::optional<std::string> local_web_address;
  std::optional<std::string> metrics_address;
  std::optional<std::string> ready_file;
  std::optional<std::string> new_admin;
  bool check = false;
  LeasePolicy lease_policy;
};

void add_flags(CLI::App& app, Flags& flags) {
  const auto add = [&](const char* name, const char* type, std::optional<std::string>& value, const char* help) {
    return app.add_option(name, value, help)->type_name(type);
  };
  add("--config", "FILE", flags.config, "The settings, in TOML. Options and the environment override them");
  CLI::Option* check = app.add_flag("--check", flags.check, "Check the settings and the certificate, and exit");
  add("--new-admin", "NAME", flags.new_admin, "Print a new admin's token for this user, and exit")->excludes(check);
  add("--listen", "HOST:PORT", flags.address, "Of the API. Port 0 takes a free one. Default: 127.0.0.1:7400");
  add("--listen-local", "HOST:PORT", flags.local_address,
      "A plain address on loopback, beside any that the settings give");
  add("--web", "HOST:PORT", flags.web_address, "Of the web page, such as 127.0.0.1:7402. Default: no page");
  add("--web-local", "HOST:PORT", flags.local_web_address, "A plain one on loopback, if the settings give none");
  add("--metrics", "HOST:PORT", flags.metrics_address, "Of the Prometheus metrics. Default: 127.0.0.1:7401");
  add("--ready-file", "FILE", flags.ready_file, "Gets ADDRESS=, METRICS_ADDRESS= and WEB_ADDRESS= once it answers");
  add_lease_options(app, flags.lease_policy);
}

ServerOptions options_from(const CLI::App& app, const Flags& flags) {
  ServerOptions options = flags.config ? read_config(*flags.config) : ServerOptions{};
  if (flags.local_address) options.local_address = LoopbackAddress::parse(*flags.local_address, "--listen-local");
  if (flags.address || (!options.address && !options.local_address)) {
    options.address = listening_address(flags.address.value_or("127.0.0.1:7400"), options.tls.has_value(), "--listen");
  }
  if (flags.web_address) options.web_address = listening_address(*flags.web_address, options.tls.has_value(), "--web");
  if (flags.local_web_address && !options.web_address) {
    options.web_address = LoopbackAddress::parse(*flags.local_web_address, "--web-local");
  }
  if (flags.metrics_address) options.metrics_address = metrics_address(*flags.metrics_address, "--metrics");
  if (flags.ready_file) options.ready_file = *flags.ready_file;
  if (app.count("--lease") > 0) options.lease_policy.seconds = flags.lease_policy.seconds;
  if (app.count("--max-lost-attempts") > 0)
    options.lease_policy.max_lost_attempts = flags.lease_policy.max_lost_attempts;
  // Secrets do not come as options, because anyone on the machine can read a command line.
  options.database = environment_variable("EPIDIS_DATABASE").value_or(options.database);
  if (options.database.empty()) {
    throw UsageError(
        "set EPIDIS_DATABASE, or database in the file of --config, to a connection string such as \"dbname=epidis\".");
  }
  options.tokens = EnvironmentTokens::read();
  return options;
}

ExitStatus serve(int argc, char** argv) {
  CLI::App app("Keeps EpiDiS jobs in PostgreSQL, and hands them to workers.", "epidis-server");
  app.footer(
      "Environment:\n"
      "  EPIDIS_DATABASE       A libpq connection string\n"
      "  EPIDIS_CLIENT_TOKEN   Optional: a secret that counts as a token of the user admin\n"
      "  EPIDIS_WORKER_TOKEN   Optional: a secret that counts as a worker's token");
  Flags flags;
  add_flags(app, flags);
  if (!parse_command_line(app, argc, argv)) return ExitStatus::done;

  const ServerOptions options = options_from(app, flags);
  set_log_level(options.log_level);
  if (options.logs_json) set_log_as_json(*options.logs_json);
  if (flags.check) {
    std::cout << "The settings are good.\n";
  } else if (flags.new_admin) {
    std::cout << create_admin(options, *flags.new_admin) << '\n';
  } else {
    run_server(options, stop_on_signals().get_token());
  }
  return ExitStatus::done;
}

}  // namespace
}  // namespace epidis

int main(int argc, char** argv) {
  return epidis::run_program("epidis-server", [&] { return epidis::serve(argc, argv); });
}
