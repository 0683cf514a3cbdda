#include "server/server.h"

#include <fmt/core.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <sys/resource.h>

#include "server/api/services.h"
#include "server/common/environment.h"
#include "server/common/errors.h"
#include "server/common/log.h"
#include "server/common/page_url.h"
#include "server/common/stop.h"
#include "server/lease_monitor.h"
#include "server/store/retention.h"
#include "server/store/schema.h"
#include "server/web/web_server.h"

namespace epidis {
namespace {

/// By their full names.
using Services = std::map<std::string, std::unique_ptr<grpc::Service>>;

/// Waits for a database that is starting beside the server. Returns false if a stop is requested first.
bool prepare(Database& database, const std::stop_token& stop) {
  using namespace std::chrono_literals;
  const auto start = std::chrono::steady_clock::now();
  bool warned = false;
  do {
    try {
      migrate(database);
      return true;
    } catch (const Unavailable& error) {
      const auto waited = std::chrono::steady_clock::now() - start;
      if (waited > 60s) throw;
      if (waited > 1s && !std::exchange(warned, true)) log_warning(fmt::format("waiting a minute: {}", error.what()));
    }
  } while (sleep_for(warned ? 500ms : 10ms, stop));
  return false;
}

std::shared_ptr<grpc::ServerCredentials> credentials_for(const Address& address, const ServerOptions& options) {
  if (!address.tls) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions tls;
  tls.pem_key_cert_pairs.push_back({options.tls.value().key, options.tls.value().certificate});
  return grpc::SslServerCredentials(tls);
}

void configure(grpc::ServerBuilder& builder) {
  builder.SetMaxReceiveMessageSize(max_message_bytes);
  // By default two servers may take the same port, and each gets some of the calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, keepalive_milliseconds);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, keepalive_milliseconds / 2);
  // With the default of two, a few calls at once make it start and end a thread for nearly each.
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, 16);
}

/// Sets the ports of `addresses` that were left open.
std::unique_ptr<grpc::Server> listen(std::vector<Address>& addresses, const ServerOptions& options,
                                     const Services& services) {
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  configure(builder);
  std::vector<int> ports(addresses.size());
  std::string names;
  for (std::size_t index = 0; index < addresses.size(); ++index) {
    builder.AddListeningPort(addresses[index].host_and_port(), credentials_for(addresses[index], options),
                             &ports[index]);
    names += (index > 0 ? " and " : "") + addresses[index].to_string();
  }
  for (const auto& service : services) builder.RegisterService(service.second.get());
  auto server = builder.BuildAndStart();
  if (!server) throw ServiceError(fmt::format("cannot listen on {}. Is the port in use?", names));
  for (std::size_t index = 0; index < addresses.size(); ++index)
    addresses[index].port = static_cast<std::uint16_t>(ports[index]);
  for (const auto& service : services) server->GetHealthCheckService()->SetServingStatus(service.first, true);
  return server;
}

std::vector<Address> addresses_of(const ServerOptions& options) {
  std::vector<Address> addresses;
  if (options.local_address) addresses.push_back(*options.local_address);
  if (options.address) addresses.push_back(*options.address);
  return addresses;
}

Services services_of(const Backend& backend) {
  Services services;
  services["epidis.v1.AccountService"] = make_account_service(backend);
  services["epidis.v1.JobService"] = make_job_service(backend);
  services["epidis.v1.SweepService"] = make_sweep_service(backend);
  services["epidis.v1.WorkbenchService"] = make_workbench_service(backend);
  services["epidis.worker.v1.WorkerService"] = make_worker_service(backend);
  return services;
}

std::unique_ptr<WebServer> serve_page(const ServerOptions& options, grpc::Server& server) {
  if (!options.web_address) return nullptr;
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(max_message_bytes);
  auto page = std::make_unique<WebServer>(*options.web_address, options.tls.value_or(TlsIdentity{}),
                                          Gateway(server.InProcessChannel(arguments)));
  const Address& address = page->address();
  log_info("serving the web page", {{"url", page_url(address)}});
  if (!address.tls && !address.is_loopback()) log_warning("the web page is unencrypted", {{"url", page_url(address)}});
  return page;
}

void announce(const ServerOptions& options, const std::vector<Address>& addresses, const Address& metrics,
              const WebServer* page) {
  for (const Address& address : addresses) {
    log_info("listening",
             {{"address", address.to_string()}, {"metrics", metrics.to_string()}, {"version", EPIDIS_VERSION}});
    if (!address.tls && !address.is_loopback())
      log_warning("tokens and jobs travel unencrypted", {{"address", address.to_string()}});
  }
  if (!options.ready_file) return;
  Environment taken{{"ADDRESS", addresses.front().to_string()}, {"METRICS_ADDRESS", metrics.to_string()}};
  if (page != nullptr) taken["WEB_ADDRESS"] = page->address().to_string();
  write_environment_file(*options.ready_file, taken);
}

/// Each client takes a descriptor, and the usual soft limit is about a thousand.
void allow_many_connections() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

void serve(const ServerOptions& options, const Backend& backend) {
  const Services services = services_of(backend);
  std::vector<Address> addresses = addresses_of(options);
  const auto server = listen(addresses, options, services);
  std::unique_ptr<WebServer> page = serve_page(options, *server);
  announce(options, addresses, backend.metrics.address(), page.get());
  const std::jthread retention([&](const std::stop_token& stop) {
    if (options.retention_seconds) enforce_retention(backend.database, *options.retention_seconds, stop);
  });
  const auto set_health = [&](bool healthy) { server->GetHealthCheckService()->SetServingStatus(healthy); };
  monitor_leases(backend.worker_database, backend.queue, backend.metrics, set_health, backend.stop);
  log_info("stopping");
  page.reset();
  server->Shutdown(std::chrono::system_clock::now() + std::chrono::seconds(2));
}

}  // namespace

void run_server(const ServerOptions& options, const std::stop_token& stop) {
  allow_many_connections();
  Database database(options.database, 8), stream_database(options.database, 4), worker_database(options.database, 8);
  if (!prepare(database, stop)) return;
  JobStore jobs(database);
  AccountStore accounts(database, options.quota);
  // Not the users' pool, since workers' tokens are checked too.
  AccountStore token_accounts(worker_database, options.quota);
  Tokens tokens(token_accounts, options.tokens);
  Gate gate(options.limits);
  Queue queue(worker_database, options.lease_policy,
              options.quota.has_max_running_jobs() ? std::optional(options.quota.max_running_jobs()) : std::nullopt);
  Notifications notifications(database);
  Metrics metrics(options.metrics_address, {jobs, queue, notifications, gate});
  if (options.tls) metrics.certificate_expires(options.tls->expire_time);
  serve(options, {database, stream_database, worker_database, jobs, accounts, queue, notifications, metrics, tokens,
                  gate, options.retention_seconds, stop});
}

std::string create_admin(const ServerOptions& options, const std::string& name) {
  Database database(options.database);
  migrate(database);
  AccountStore accounts(database, options.quota);
  v1::CreateTokenRequest request;
  request.set_role(v1::TOKEN_ROLE_ADMIN);
  request.set_user(name);
  request.set_note("made by epidis-server --new-admin");
  try {
    return create_token(accounts, request).secret();
  } catch (const Refusal& refusal) {
    throw UsageError(std::string("--new-admin: ") + refusal.what());
  }
}

}  // namespace epidis
