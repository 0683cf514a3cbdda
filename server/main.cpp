#include "server/common/command_line.h"
#include "server/common/environment.h"
#include "server/common/stop.h"
#include "server/server.h"

namespace epidis {
namespace {

ExitStatus serve(int argc, char** argv) {
  CLI::App app("Keeps EpiDiS jobs in PostgreSQL, and hands them to workers.", "epidis-server");
  app.footer(
      "Environment:\n"
      "  EPIDIS_DATABASE       A libpq connection string\n"
      "  EPIDIS_CLIENT_TOKEN   The secret that clients show\n"
      "  EPIDIS_WORKER_TOKEN   The secret that workers show");
  ServerOptions options;
  std::string address = "127.0.0.1:7400";
  std::string metrics_address = "127.0.0.1:7401";
  std::string ready_file;
  app.add_option("--listen", address, "Loopback address of the API. Port 0 takes a free one")->capture_default_str();
  app.add_option("--metrics", metrics_address, "Loopback address of the Prometheus metrics")->capture_default_str();
  app.add_option("--ready-file", ready_file, "Gets ADDRESS= and METRICS_ADDRESS= lines once the server answers");
  add_lease_options(app, options.lease_policy);
  if (!parse_command_line(app, argc, argv)) return ExitStatus::done;

  options.address = LoopbackAddress::parse(address, "--listen");
  options.metrics_address = LoopbackAddress::parse(metrics_address, "--metrics");
  if (!ready_file.empty()) options.ready_file = ready_file;
  // Secrets come from the environment, because anyone on the machine can read a command line.
  const auto database = environment_variable("EPIDIS_DATABASE");
  if (!database) throw UsageError("set EPIDIS_DATABASE to a connection string, such as \"dbname=epidis\".");
  options.database = *database;
  options.tokens = Tokens::from_environment();
  run_server(options, stop_on_signals().get_token());
  return ExitStatus::done;
}

}  // namespace
}  // namespace epidis

int main(int argc, char** argv) {
  return epidis::run_program("epidis-server", [&] { return epidis::serve(argc, argv); });
}
