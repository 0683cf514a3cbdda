#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>

#include "server/common/endpoint.h"

namespace epidis {

/// The context of one call: it carries the token, and cancels the call when a stop is requested.
class CallContext {
 public:
  CallContext(const std::string& token, std::optional<std::chrono::seconds> timeout, const std::stop_token& stop);

  [[nodiscard]] grpc::ClientContext* get() { return &context_; }

 private:
  grpc::ClientContext context_;
  std::stop_callback<std::function<void()>> cancel_;
};

/// The way to one server, for any number of threads. It connects on first use, and again when the connection drops.
class Channel {
 public:
  explicit Channel(Endpoint endpoint);

  /// To make a stub from.
  [[nodiscard]] const std::shared_ptr<grpc::Channel>& get() const { return channel_; }
  [[nodiscard]] CallContext begin_call(std::optional<std::chrono::seconds> timeout,
                                       const std::stop_token& stop = {}) const;
  /// Throws `Unavailable`, `ServiceError` or `UsageError`, whichever says who is at fault, unless `status` is OK.
  void throw_on_error(const grpc::Status& status) const;

 private:
  Endpoint endpoint_;
  std::shared_ptr<grpc::Channel> channel_;
};

}  // namespace epidis
