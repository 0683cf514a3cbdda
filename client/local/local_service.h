#pragma once

#include <optional>
#include <string>

#include "client/local/postgres.h"
#include "client/local/supervisor.h"
#include "server/common/endpoint.h"
#include "server/common/lease_policy.h"

namespace epidis {

/// Those that this process may run on.
[[nodiscard]] int usable_cores();

struct LocalServiceOptions {
  /// Where one is left out, the server takes the port that it had last time, so that its callers find it again.
  std::optional<LoopbackAddress> address;
  std::optional<LoopbackAddress> metrics_address;
  LeasePolicy lease_policy;
  std::optional<std::filesystem::path> config{};  ///< The server's settings. They replace `lease_policy`.
};

/// A database, a server and workers on this machine, kept running for as long as this lives.
/// Make it and start its workers on the main thread.
class LocalService {
 public:
  /// Returns once the server answers. Throws `ServiceError` if it never will.
  LocalService(DataFolder folder, const LocalServiceOptions& options, Supervisor::CrashHandler on_crash);

  /// They share the cores, unless OMP_NUM_THREADS is set.
  void start_workers(int count);

  [[nodiscard]] const std::filesystem::path& path() const { return folder_.path(); }
  [[nodiscard]] Endpoint client_endpoint() const;
  /// The address of the web page. On a terminal, which no log keeps, it carries the token.
  [[nodiscard]] std::string page_link(bool for_terminal) const;
  /// EPIDIS_SERVER, EPIDIS_TOKEN and EPIDIS_METRICS, and for clients EPIDIS_WEB.
  [[nodiscard]] Environment client_variables() const;
  [[nodiscard]] Environment worker_variables() const;

 private:
  /// What the folder remembers from one start to the next.
  struct Identity {
    std::string client_token;
    std::string worker_token;
    LoopbackAddress address;
    LoopbackAddress metrics_address;
    LoopbackAddress web_address;
  };

  [[nodiscard]] static Identity read_identity(const std::filesystem::path& path);
  void write_identity() const;
  [[nodiscard]] Command server_command() const;
  /// Sets the addresses of `identity_` to those that the server takes.
  [[nodiscard]] std::unique_ptr<Process> start_server(Process& postgres);
  [[nodiscard]] Environment variables(const std::string& token) const;

  DataFolder folder_;
  PostgresCluster cluster_;
  LeasePolicy lease_policy_;
  std::optional<std::filesystem::path> config_;
  Identity identity_;
  Address page_address_;  ///< That of `identity_`, unless the settings give another.
  Supervisor supervisor_;
};

}  // namespace epidis
