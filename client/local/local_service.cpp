#include "client/local/local_service.h"

#include <fmt/core.h>
#include <sched.h>

#include <algorithm>

#include "server/common/errors.h"
#include "server/common/page_url.h"
#include "server/common/text.h"

namespace epidis {
namespace {

namespace fs = std::filesystem;

constexpr const char* identity_file = "identity.env";
constexpr const char* ready_file = "ready.env";

/// The programs of one build lie side by side.
Command sibling_command(const std::string& program, const fs::path& log) {
  Command command;
  command.program = fs::read_symlink("/proc/self/exe").parent_path() / program;
  command.environment = current_environment();
  command.log = log;
  return command;
}

}  // namespace

int usable_cores() {
  cpu_set_t cores;
  const bool known = sched_getaffinity(0, sizeof(cores), &cores) == 0;
  return known ? CPU_COUNT(&cores) : static_cast<int>(std::thread::hardware_concurrency());
}

LocalService::LocalService(DataFolder folder, const LocalServiceOptions& options, Supervisor::CrashHandler on_crash)
    : folder_(std::move(folder)),
      cluster_(folder_),
      lease_policy_(options.lease_policy),
      config_(options.config),
      identity_(read_identity(path() / identity_file)),
      supervisor_(std::move(on_crash)) {
  auto postgres = std::make_unique<Process>(cluster_.server_command());
  identity_.address = options.address.value_or(identity_.address);
  identity_.metrics_address = options.metrics_address.value_or(identity_.metrics_address);
  std::unique_ptr<Process> server;
  try {
    server = start_server(*postgres);
  } catch (const ServiceError&) {
    // Another program may have taken a remembered port. Any other fault shows again.
    identity_.address = options.address.value_or(LoopbackAddress{});
    identity_.metrics_address = options.metrics_address.value_or(LoopbackAddress{});
    identity_.web_address = {};
    server = start_server(*postgres);
  }
  write_identity();
  supervisor_.adopt(std::move(postgres), cluster_.server_command());
  supervisor_.adopt(std::move(server), server_command());
}

LocalService::Identity LocalService::read_identity(const fs::path& path) {
  if (!fs::exists(path)) return {random_token(), random_token(), {}, {}, {}};
  Environment saved = read_environment_file(path);
  // A folder from before the web page has none.
  saved.emplace("WEB_ADDRESS", LoopbackAddress{}.to_string());
  return {saved["CLIENT_TOKEN"], saved["WORKER_TOKEN"], LoopbackAddress::parse(saved["ADDRESS"], path.string()),
          LoopbackAddress::parse(saved["METRICS_ADDRESS"], path.string()),
          LoopbackAddress::parse(saved["WEB_ADDRESS"], path.string())};
}

void LocalService::write_identity() const {
  write_environment_file(path() / identity_file, {{"CLIENT_TOKEN", identity_.client_token},
                                                  {"WORKER_TOKEN", identity_.worker_token},
                                                  {"ADDRESS", identity_.address.to_string()},
                                                  {"METRICS_ADDRESS", identity_.metrics_address.to_string()},
                                                  {"WEB_ADDRESS", identity_.web_address.to_string()}});
}

Command LocalService::server_command() const {
  Command command = sibling_command("epidis-server", folder_.log("server"));
  command.arguments = {"--listen-local=" + identity_.address.to_string(),
                       "--metrics=" + identity_.metrics_address.to_string(),
                       "--web-local=" + identity_.web_address.to_string()};
  if (config_) {
    command.arguments.insert(command.arguments.end(), {"--config", fs::absolute(*config_).string()});
  } else {
    command.arguments.push_back("--lease=" + std::to_string(lease_policy_.seconds));
    command.arguments.push_back("--max-lost-attempts=" + std::to_string(lease_policy_.max_lost_attempts));
  }
  // libpq would apply the user's PGHOSTADDR, PGOPTIONS and the like to the private database.
  std::erase_if(command.environment, [](const auto& variable) { return variable.first.starts_with("PG"); });
  command.environment["EPIDIS_DATABASE"] = cluster_.connection_string();
  command.environment["EPIDIS_CLIENT_TOKEN"] = identity_.client_token;
  command.environment["EPIDIS_WORKER_TOKEN"] = identity_.worker_token;
  command.inherited = {cluster_.descriptor()};
  return command;
}

std::unique_ptr<Process> LocalService::start_server(Process& postgres) {
  const fs::path ready = path() / ready_file;
  fs::remove(ready);
  Command command = server_command();
  command.arguments.insert(command.arguments.end(), {"--ready-file", ready.string()});
  auto server = std::make_unique<Process>(command);
  while (!fs::exists(ready)) {
    if (postgres.has_ended()) throw ServiceError(postgres.describe_end());
    if (server->wait_for(std::chrono::milliseconds(4))) throw ServiceError(server->describe_end());
  }
  Environment taken = read_environment_file(ready);
  fs::remove(ready);
  identity_.address = LoopbackAddress::parse(taken["ADDRESS"], ready.string());
  identity_.metrics_address = LoopbackAddress::parse(taken["METRICS_ADDRESS"], ready.string());
  page_address_ = Address::parse(taken["WEB_ADDRESS"], ready.string());
  if (page_address_.is_loopback() && !page_address_.tls) identity_.web_address = {page_address_};
  return server;
}

void LocalService::start_workers(int count) {
  Command command = sibling_command("epidis-worker", folder_.log("worker"));
  for (const auto& [name, value] : worker_variables()) command.environment[name] = value;
  // Time to take a checkpoint and hand the job back.
  command.grace = std::chrono::seconds(60);
  if (count > 1) command.environment.emplace("OMP_NUM_THREADS", std::to_string(std::max(1, usable_cores() / count)));
  for (int worker = 0; worker < count; ++worker) supervisor_.adopt(std::make_unique<Process>(command), command);
}

Endpoint LocalService::client_endpoint() const { return {identity_.address, identity_.client_token}; }

std::string LocalService::page_link(bool for_terminal) const {
  return page_url(page_address_) + (for_terminal ? "#/?token=" + identity_.client_token : "");
}

Environment LocalService::client_variables() const {
  Environment result = variables(identity_.client_token);
  result["EPIDIS_WEB"] = page_link(false);
  return result;
}

Environment LocalService::worker_variables() const { return variables(identity_.worker_token); }

Environment LocalService::variables(const std::string& token) const {
  return {{"EPIDIS_SERVER", identity_.address.to_string()},
          {"EPIDIS_TOKEN", token},
          {"EPIDIS_METRICS", fmt::format("http://{}/metrics", identity_.metrics_address.to_string())}};
}

}  // namespace epidis
