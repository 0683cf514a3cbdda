#include "server/api/call.h"

#include <absl/status/status.h>
#include <absl/strings/match.h>
#include <grpcpp/server_context.h>

#include <atomic>

#include "server/common/errors.h"
#include "server/common/log.h"
#include "server/store/stored_options.h"

namespace epidis {
namespace {

std::string_view bearer_token(const grpc::ServerContext& context) {
  const std::string scheme = "Bearer ";
  const auto header = context.client_metadata().find("authorization");
  if (header == context.client_metadata().end()) throw Refusal(grpc::UNAUTHENTICATED, "the call carries no token");
  const std::string_view value(header->second.data(), header->second.size());
  if (!absl::StartsWithIgnoreCase({value.data(), value.size()}, scheme)) {
    throw Refusal(grpc::UNAUTHENTICATED, "the token lacks \"Bearer \" before it");
  }
  return value.substr(scheme.size());
}

void require_role(const Caller& caller, Allowed allowed) {
  const auto deny_if = [](bool denied, const char* reason) {
    if (denied) throw Refusal(grpc::PERMISSION_DENIED, reason);
  };
  if (allowed == Allowed::anyone) return;
  const bool is_worker = caller.role == v1::TOKEN_ROLE_WORKER;
  if (allowed == Allowed::workers) return deny_if(!is_worker, "the token is a client's, not a worker's");
  deny_if(is_worker, "the token is a worker's");
  deny_if(allowed == Allowed::admins && !caller.is_admin(), "only an admin may do this");
}

grpc::Status status_of(const std::string& method, const std::function<void()>& body) {
  try {
    body();
    return grpc::Status::OK;
  } catch (const Refusal& refusal) {
    return refusal.status();
  } catch (const TooManyOptions& error) {
    return {grpc::INVALID_ARGUMENT, error.what()};
  } catch (const Unavailable&) {
    return {grpc::UNAVAILABLE, "it has no connection to its database"};
  } catch (const std::exception& error) {
    log_error(error.what(), {{"method", method}});
    return {grpc::INTERNAL, "the call failed, and the server's log says why"};
  }
}

/// At most one line a second, so that strangers cannot fill the disk. The metrics count them all.
void log_denial(const grpc::ServerContext& context, const std::string& method, const grpc::Status& status) {
  static std::atomic<std::time_t> last_logged = 0;
  if (status.error_code() != grpc::UNAUTHENTICATED && status.error_code() != grpc::PERMISSION_DENIED) return;
  const std::time_t now = std::time(nullptr);
  if (last_logged.exchange(now) == now) return;
  log_warning("call denied", {{"method", method}, {"peer", context.peer()}, {"reason", status.error_message()}});
}

}  // namespace

grpc::Status answer(const Backend& backend, const grpc::ServerContext& context, Allowed allowed,
                    const std::string& method, const std::function<void(const Caller&)>& body) {
  const auto start = std::chrono::steady_clock::now();
  grpc::Status status = status_of(method, [&] {
    const Caller caller = backend.tokens.caller_with(bearer_token(context));
    // Workers are exempt, since a refused renewal would cost a job its lease.
    if (!caller.user.empty()) backend.gate.admit(caller.user);
    require_role(caller, allowed);
    body(caller);
  });
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  // Abseil numbers its codes as gRPC does, and can name them.
  const std::string code = absl::StatusCodeToString(static_cast<absl::StatusCode>(status.error_code()));
  backend.metrics.call_ended(method, code, elapsed.count());
  log_denial(context, method, status);
  return status;
}

grpc::Status answer(const Backend& backend, const grpc::ServerContext& context, Allowed allowed,
                    const std::string& method, const std::function<void()>& body) {
  return answer(backend, context, allowed, method, [&](const Caller& /*caller*/) { body(); });
}

void require_open(const Backend& backend, const grpc::ServerContext& context) {
  if (backend.stop.stop_requested()) throw Refusal(grpc::UNAVAILABLE, "it is stopping");
  if (context.IsCancelled()) throw Refusal(grpc::CANCELLED, "the caller has left");
  static_cast<void>(backend.tokens.caller_with(bearer_token(context)));
}

}  // namespace epidis
