#pragma once

/// Turns requests in JSON into calls of the public gRPC API, so that a browser has no rights and no rules of its own.

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace grpc {
class Channel;
}

namespace epidis {

struct WebReply {
  unsigned status = 200;
  std::string content_type;
  std::string body;
  /// If set, gives what follows `body` piece by piece, and nothing at the end. Throws if the source breaks off.
  std::function<std::optional<std::string>()> more{};
};

/// `{"code": ..., "message": ...}`, where `code` is the name of a gRPC status.
[[nodiscard]] WebReply refusal_reply(unsigned status, std::string_view code, std::string_view message);

class Gateway {
 public:
  explicit Gateway(std::shared_ptr<grpc::Channel> channel) : channel_(std::move(channel)) {}

  /// `name` is as in "JobService/GetJob", and `authorization` is the header of that name.
  /// A file comes as its bytes, and any other stream as a line of JSON for each message of its first seconds.
  [[nodiscard]] WebReply call(std::string_view name, std::string_view authorization, const std::string& json) const;

 private:
  std::shared_ptr<grpc::Channel> channel_;
};

}  // namespace epidis
