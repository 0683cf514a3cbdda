#include "server/server.h"

#include <fmt/core.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include "server/api/services.h"
#include "server/common/environment.h"
#include "server/common/errors.h"
#include "server/common/log.h"
#include "server/common/stop.h"
#include "server/lease_monitor.h"
#include "server/store/schema.h"

namespace epidis {
namespace {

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

/// Sets the port of `address` if it was left open.
std::unique_ptr<grpc::Server> listen(LoopbackAddress& address, const std::vector<grpc::Service*>& services) {
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  int port = 0;
  builder.AddListeningPort(address.to_string(), grpc::InsecureServerCredentials(), &port);
  builder.SetMaxReceiveMessageSize(max_message_bytes);
  // By default two servers may take the same port, and each gets some of the calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, keepalive_milliseconds);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, keepalive_milliseconds / 2);
  for (grpc::Service* service : services) builder.RegisterService(service);
  auto server = builder.BuildAndStart();
  if (!server) throw ServiceError(fmt::format("cannot listen on {}. Is the port in use?", address.to_string()));
  address.port = static_cast<std::uint16_t>(port);
  return server;
}

void announce(const ServerOptions& options, const LoopbackAddress& address, const LoopbackAddress& metrics_address) {
  log_info(fmt::format("listening on {}, with metrics on {}", address.to_string(), metrics_address.to_string()));
  if (!options.ready_file) return;
  write_environment_file(*options.ready_file,
                         {{"ADDRESS", address.to_string()}, {"METRICS_ADDRESS", metrics_address.to_string()}});
}

}  // namespace

void run_server(const ServerOptions& options, const std::stop_token& stop) {
  Database database(options.database);
  if (!prepare(database, stop)) return;
  JobStore jobs(database);
  Queue queue(database, options.lease_policy);
  Notifications notifications(database);
  Metrics metrics(options.metrics_address, jobs);

  const Backend backend{jobs, queue, notifications, metrics, options.tokens, stop};
  const auto job_service = make_job_service(backend);
  const auto worker_service = make_worker_service(backend);
  LoopbackAddress address = options.address;
  const auto server = listen(address, {job_service.get(), worker_service.get()});
  announce(options, address, metrics.address());

  const auto set_health = [&](bool healthy) { server->GetHealthCheckService()->SetServingStatus(healthy); };
  monitor_leases(database, queue, metrics, set_health, stop);
  log_info("stopping");
  server->Shutdown(std::chrono::system_clock::now() + std::chrono::seconds(2));
}

}  // namespace epidis
