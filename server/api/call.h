#pragma once

#include <grpcpp/server_context.h>

#include <functional>
#include <stdexcept>
#include <stop_token>
#include <string>

#include "server/api/tokens.h"
#include "server/metrics.h"
#include "server/store/job_store.h"
#include "server/store/notifications.h"
#include "server/store/queue.h"

namespace epidis {

/// What the calls of both services work with.
struct Backend {
  JobStore& jobs;
  Queue& queue;
  Notifications& notifications;
  Metrics& metrics;
  Tokens tokens;
  std::stop_token stop;  ///< Requested when the server shuts down.
};

/// Ends a call with a status other than OK.
class Refusal : public std::runtime_error {
 public:
  /// `details` is a serialised google.rpc.Status.
  Refusal(grpc::StatusCode code, const std::string& message, std::string details = {})
      : std::runtime_error(message), code_(code), details_(std::move(details)) {}

  [[nodiscard]] grpc::Status status() const;

 private:
  grpc::StatusCode code_;
  std::string details_;
};

/// Printable text short enough for a status. Clients drop a reply with more than 8 KB of it.
[[nodiscard]] std::string shortened(const std::string& text);

/// Answers one call: checks its token, runs `body`, turns what that throws into a status, and counts the call.
[[nodiscard]] grpc::Status answer(const Backend& backend, const grpc::ServerContext& context, TokenRole role,
                                  const std::string& method, const std::function<void()>& body);

/// For calls that wait: refuses to go on once the caller has left or the server is stopping.
void require_open(const Backend& backend, const grpc::ServerContext& context);

}  // namespace epidis
