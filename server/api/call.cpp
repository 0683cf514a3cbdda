#include "server/api/call.h"

#include <absl/status/status.h>
#include <fmt/core.h>

#include "server/common/errors.h"
#include "server/common/log.h"
#include "server/common/text.h"

namespace epidis {
namespace {

std::string_view bearer_token(const grpc::ServerContext& context) {
  constexpr std::string_view scheme = "Bearer ";
  const auto header = context.client_metadata().find("authorization");
  if (header == context.client_metadata().end()) throw Refusal(grpc::UNAUTHENTICATED, "the call carries no token");
  const std::string_view value(header->second.data(), header->second.size());
  if (!value.starts_with(scheme)) throw Refusal(grpc::UNAUTHENTICATED, "the token lacks \"Bearer \" before it");
  return value.substr(scheme.size());
}

void authorise(const Tokens& tokens, const grpc::ServerContext& context, TokenRole needed) {
  const std::optional<TokenRole> role = tokens.role_of(bearer_token(context));
  if (!role) throw Refusal(grpc::UNAUTHENTICATED, "the token is unknown");
  if (role == needed) return;
  throw Refusal(grpc::PERMISSION_DENIED,
                needed == TokenRole::worker ? "the token is a client's, not a worker's" : "the token is a worker's");
}

grpc::Status status_of(const std::string& method, const std::function<void()>& body) {
  try {
    body();
    return grpc::Status::OK;
  } catch (const Refusal& refusal) {
    return refusal.status();
  } catch (const Unavailable&) {
    return {grpc::UNAVAILABLE, "it has no connection to its database"};
  } catch (const std::exception& error) {
    log_error(fmt::format("{}: {}", method, error.what()));
    return {grpc::INTERNAL, "the call failed, and the server's log says why"};
  }
}

}  // namespace

grpc::Status Refusal::status() const { return {code_, shortened(what()), details_}; }

std::string shortened(const std::string& text) {
  constexpr std::size_t max_bytes = 500;
  const std::string whole = escaped(text);
  // Escaped again, since the cut may split a character.
  return whole.size() <= max_bytes ? whole : escaped(whole.substr(0, max_bytes)) + "...";
}

grpc::Status answer(const Backend& backend, const grpc::ServerContext& context, TokenRole role,
                    const std::string& method, const std::function<void()>& body) {
  const auto start = std::chrono::steady_clock::now();
  grpc::Status status = status_of(method, [&] {
    authorise(backend.tokens, context, role);
    body();
  });
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  // Abseil numbers its codes as gRPC does, and can name them.
  const std::string code = absl::StatusCodeToString(static_cast<absl::StatusCode>(status.error_code()));
  backend.metrics.call_ended(method, code, elapsed.count());
  return status;
}

void require_open(const Backend& backend, const grpc::ServerContext& context) {
  if (backend.stop.stop_requested()) throw Refusal(grpc::UNAVAILABLE, "it is stopping");
  if (context.IsCancelled()) throw Refusal(grpc::CANCELLED, "the caller has left");
}

}  // namespace epidis
