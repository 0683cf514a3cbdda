#include "server/common/channel.h"

#include <fmt/core.h>
#include <grpcpp/create_channel.h>

#include "server/common/errors.h"
#include "server/common/protocol.h"

namespace epidis {
namespace {

std::shared_ptr<grpc::Channel> open_channel(const LoopbackAddress& address) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(max_message_bytes);
  // Otherwise gRPC sends loopback traffic, token and all, to the user's http_proxy.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, keepalive_milliseconds);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  // The default back-off grows to two minutes, far beyond a lease.
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 500);
  const std::string scheme = address.host.starts_with('[') ? "ipv6:" : "ipv4:";
  return grpc::CreateCustomChannel(scheme + address.to_string(), grpc::InsecureChannelCredentials(), arguments);
}

}  // namespace

CallContext::CallContext(const std::string& token, std::optional<std::chrono::seconds> timeout,
                         const std::stop_token& stop)
    : cancel_(stop, [this] { context_.TryCancel(); }) {
  if (!token.empty()) context_.AddMetadata("authorization", "Bearer " + token);
  if (timeout) context_.set_deadline(std::chrono::system_clock::now() + *timeout);
}

Channel::Channel(Endpoint endpoint) : endpoint_(std::move(endpoint)), channel_(open_channel(endpoint_.address)) {}

CallContext Channel::begin_call(std::optional<std::chrono::seconds> timeout, const std::stop_token& stop) const {
  // A call on a broken channel fails at once, and gRPC takes ten seconds to reconnect unless a thread waits for it.
  channel_->WaitForConnected(std::chrono::system_clock::now() + std::chrono::milliseconds(200));
  return {endpoint_.token, timeout, stop};
}

void Channel::throw_on_error(const grpc::Status& status) const {
  const std::string server = "the server at " + endpoint_.address.to_string();
  switch (status.error_code()) {
    case grpc::OK:
      return;
    case grpc::UNAVAILABLE:
    case grpc::DEADLINE_EXCEEDED:
    case grpc::CANCELLED:
      throw Unavailable(fmt::format("{} is unreachable ({})", server, status.error_message()));
    case grpc::UNAUTHENTICATED:
    case grpc::PERMISSION_DENIED:
      throw ServiceError(fmt::format("{} denied access: {}. Check EPIDIS_TOKEN.", server, status.error_message()));
    case grpc::INVALID_ARGUMENT:
    case grpc::NOT_FOUND:
    case grpc::ALREADY_EXISTS:
    case grpc::FAILED_PRECONDITION:
    case grpc::RESOURCE_EXHAUSTED:
      throw UsageError(status.error_message());
    default:
      throw ServiceError(fmt::format("{} answered with an error: {}", server, status.error_message()));
  }
}

}  // namespace epidis
