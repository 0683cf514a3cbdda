#include <fmt/core.h>
#include <unistd.h>

#include "client/cli/commands.h"
#include "client/cli/format.h"
#include "client/cli/json.h"
#include "server/common/stop.h"

namespace epidis {
namespace {

namespace fs = std::filesystem;

/// Scripts take these files to mean that the service is ready, so they exist only while it is.
void remove_environment_files(const fs::path& folder) {
  fs::remove(folder / "client.env");
  fs::remove(folder / "worker.env");
}

}  // namespace

void serve_command(const fs::path& data, int workers, const LocalServiceOptions& options, Format format) {
  const std::stop_token stop = stop_on_signals().get_token();
  DataFolder folder = DataFolder::open(data);
  remove_environment_files(data);
  const auto on_crash = [](const std::string& description, int /*streak*/) {
    print_note(description + "\nStarting it again.");
  };
  LocalService service(std::move(folder), options, on_crash);
  service.start_workers(workers);
  write_environment_file(data / "worker.env", service.worker_variables());
  write_environment_file(data / "client.env", service.client_variables());
  print_note(fmt::format("Serving on {} with {}. To use it from another shell:\n  export $(cat '{}')",
                         service.client_endpoint().address.to_string(), count_of(workers, "worker"),
                         (service.path() / "client.env").string()));
  print_note("Its web page is at " + service.page_link(isatty(STDERR_FILENO) != 0));
  if (format == Format::json) {
    // The tokens stay in their files, since this output often ends up in a log.
    print_json({{"server", service.client_endpoint().address.to_string()},
                {"metrics", service.client_variables().at("EPIDIS_METRICS")},
                {"web", service.page_link(false)},
                {"workers", workers},
                {"client_env", (service.path() / "client.env").string()},
                {"worker_env", (service.path() / "worker.env").string()}});
  }
  wait_for_stop(stop);
  remove_environment_files(data);
}

}  // namespace epidis
