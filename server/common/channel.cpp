#include "server/common/channel.h"

#include <fmt/core.h>
#include <grpcpp/create_channel.h>

#include "server/common/errors.h"
#include "server/common/protocol.h"

namespace epidis {
namespace {

/// A numeric address needs no resolver, which takes time to start.
std::string target_of(const Address& address) {
  if (address.host.starts_with('[')) return "ipv6:" + address.host_and_port();
  const bool numeric = address.host.find_first_not_of("0123456789.") == std::string::npos;
  return (numeric ? "ipv4:" : "dns:///") + address.host_and_port();
}

/// gRPC reports a failed handshake as it does a server that is down.
std::string advice_on(const Address& address, const std::string& failure) {
  if (failure.find("Connection refused") != std::string::npos) return "";
  if (address.tls)
    return ". If it is up, check that EPIDIS_CA vouches for its certificate, and that this names " + address.host;
  return failure.starts_with("failed to connect") ? ". If it speaks TLS, put tls:// before EPIDIS_SERVER" : "";
}

std::shared_ptr<grpc::Channel> open_channel(const Endpoint& endpoint) {
  const Address& address = endpoint.address;
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(max_message_bytes);
  // Otherwise gRPC sends plain traffic, token and all, to the user's http_proxy.
  if (!address.tls || address.is_loopback()) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // Otherwise all channels of a process to one address share a connection, and its failures.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, keepalive_milliseconds);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  // The default back-off grows to two minutes, far beyond a lease.
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 500);
  const auto credentials =
      address.tls ? grpc::SslCredentials({endpoint.authorities, "", ""}) : grpc::InsecureChannelCredentials();
  return grpc::CreateCustomChannel(target_of(address), credentials, arguments);
}

}  // namespace

CallContext::CallContext(const std::string& token, std::optional<std::chrono::seconds> timeout,
                         const std::stop_token& stop)
    : cancel_(stop, [this] { context_.TryCancel(); }) {
  if (!token.empty()) context_.AddMetadata("authorization", "Bearer " + token);
  if (timeout) context_.set_deadline(std::chrono::system_clock::now() + *timeout);
}

Channel::Channel(Endpoint endpoint) : endpoint_(std::move(endpoint)), channel_(open_channel(endpoint_)) {}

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
      throw Unavailable(fmt::format("{} is unreachable ({}){}", server, status.error_message(),
                                    advice_on(endpoint_.address, status.error_message())));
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
