#pragma once

#include <functional>
#include <stop_token>
#include <string>

#include "server/api/limits.h"
#include "server/api/refusal.h"
#include "server/api/tokens.h"
#include "server/metrics.h"
#include "server/store/job_store.h"
#include "server/store/notifications.h"
#include "server/store/queue.h"

namespace grpc {
class ServerContext;
}

namespace epidis {

/// What the calls of all services work with. Users' calls, their streams and workers' calls have a pool of connections
/// each, so that no crowd of one kind holds up the others.
struct Backend {
  Database& database;
  Database& stream_database;
  Database& worker_database;
  JobStore& jobs;
  AccountStore& accounts;
  Queue& queue;
  Notifications& notifications;
  Metrics& metrics;
  Tokens& tokens;
  Gate& gate;
  std::optional<double> retention_seconds;
  std::stop_token stop;  ///< Requested when the server shuts down.
};

/// Who may make a call. Admins are users too.
enum class Allowed { users, admins, workers, anyone };

/// Answers one call: checks its token and its rate, runs `body`, turns what that throws into a status, and counts it.
[[nodiscard]] grpc::Status answer(const Backend& backend, const grpc::ServerContext& context, Allowed allowed,
                                  const std::string& method, const std::function<void(const Caller&)>& body);
[[nodiscard]] grpc::Status answer(const Backend& backend, const grpc::ServerContext& context, Allowed allowed,
                                  const std::string& method, const std::function<void()>& body);

/// For calls that last: refuses to go on once the caller has left or lost its token, or the server is stopping.
void require_open(const Backend& backend, const grpc::ServerContext& context);

}  // namespace epidis
