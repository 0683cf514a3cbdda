#include "server/web/gateway.h"

#include <absl/status/status.h>
#include <google/protobuf/struct.pb.h>
#include <google/protobuf/util/json_util.h>
#include <grpcpp/channel.h>
#include <grpcpp/generic/generic_stub.h>

#include <algorithm>
#include <chrono>
#include <stdexcept>

#include "epidis/v1/job_service.pb.h"
#include "server/common/text.h"

namespace epidis {
namespace {

using google::protobuf::Message;
using Method = google::protobuf::MethodDescriptor;

constexpr const char* json_type = "application/json";

std::string json_of(const Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.always_print_primitive_fields = true;
  options.preserve_proto_field_names = true;
  std::string json;
  const auto status = google::protobuf::util::MessageToJsonString(message, &json, options);
  if (!status.ok()) throw std::runtime_error(status.ToString());
  return json + '\n';
}

std::unique_ptr<Message> new_message(const google::protobuf::Descriptor* type) {
  return std::unique_ptr<Message>(google::protobuf::MessageFactory::generated_factory()->GetPrototype(type)->New());
}

bool reads_file(const Method& method) { return method.output_type() == v1::FileChunk::descriptor(); }

/// One call of any method, whose every step waits for its end.
class Exchange {
 public:
  Exchange(const std::shared_ptr<grpc::Channel>& channel, const Method& method, std::string_view authorization,
           const Message& request)
      : method_(method) {
    using namespace std::chrono_literals;
    if (!authorization.empty()) context_.AddMetadata("authorization", std::string(authorization));
    // Nothing tells a silent watch that its browser has left.
    if (!reads_file(method)) context_.set_deadline(std::chrono::system_clock::now() + (is_watch() ? 3s : 120s));
    const std::string path = "/" + method.service()->full_name() + "/" + method.name();
    call_ = grpc::GenericStub(channel).PrepareCall(&context_, path, &queue_);
    call_->StartCall(this);
    if (!completes()) return;
    const grpc::Slice bytes(request.SerializeAsString());
    const grpc::ByteBuffer buffer(&bytes, 1);
    call_->WriteLast(buffer, {}, this);
    completes();
  }
  Exchange(const Exchange&) = delete;
  Exchange& operator=(const Exchange&) = delete;

  ~Exchange() {
    if (!has_ended_) context_.TryCancel();
    end();
    queue_.Shutdown();
    while (completes()) continue;
  }

  /// The next reply as the browser gets it. After the last, `status` says how the call ended.
  std::optional<std::string> next() {
    if (has_ended_) return std::nullopt;
    grpc::ByteBuffer buffer;
    call_->Read(&buffer, this);
    if (completes()) return content_of(buffer);
    end();
    return std::nullopt;
  }

  const grpc::Status& end() {
    if (std::exchange(has_ended_, true)) return status_;
    call_->Finish(&status_, this);
    completes();
    if (is_watch() && status_.error_code() == grpc::DEADLINE_EXCEEDED) status_ = grpc::Status::OK;
    return status_;
  }

 private:
  [[nodiscard]] bool is_watch() const { return method_.server_streaming() && !reads_file(method_); }

  bool completes() {
    void* tag = nullptr;
    bool succeeded = false;
    return queue_.Next(&tag, &succeeded) && succeeded;
  }

  [[nodiscard]] std::string content_of(const grpc::ByteBuffer& buffer) const {
    grpc::Slice bytes;
    const std::unique_ptr<Message> reply = new_message(method_.output_type());
    if (!buffer.DumpToSingleSlice(&bytes).ok() ||
        !reply->ParseFromArray(bytes.begin(), static_cast<int>(bytes.size()))) {
      throw std::runtime_error("cannot read the reply of " + method_.name());
    }
    return reads_file(method_) ? static_cast<const v1::FileChunk&>(*reply).data() : json_of(*reply);
  }

  const Method& method_;
  grpc::CompletionQueue queue_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> call_;
  grpc::Status status_;
  bool has_ended_ = false;
};

unsigned http_status(grpc::StatusCode code) {
  switch (code) {
    case grpc::INVALID_ARGUMENT:
    case grpc::FAILED_PRECONDITION:
    case grpc::OUT_OF_RANGE:
      return 400;
    case grpc::UNAUTHENTICATED:
      return 401;
    case grpc::PERMISSION_DENIED:
      return 403;
    case grpc::NOT_FOUND:
      return 404;
    case grpc::ALREADY_EXISTS:
      return 409;
    case grpc::RESOURCE_EXHAUSTED:
      return 429;
    case grpc::UNAVAILABLE:
    case grpc::DEADLINE_EXCEEDED:
      return 503;
    default:
      return 500;
  }
}

WebReply reply_of(const grpc::Status& status) {
  // Abseil numbers its codes as gRPC does, and can name them.
  return refusal_reply(http_status(status.error_code()),
                       absl::StatusCodeToString(static_cast<absl::StatusCode>(status.error_code())),
                       status.error_message());
}

/// The first message is awaited, so that a refusal still gets its HTTP status.
WebReply relay(const Method& method, const std::shared_ptr<Exchange>& exchange) {
  std::optional<std::string> first = exchange->next();
  const bool goes_on = first && method.server_streaming();
  if (!goes_on && !exchange->end().ok()) return reply_of(exchange->end());
  WebReply reply{200, reads_file(method) ? "application/octet-stream" : json_type, std::move(first).value_or("")};
  if (!goes_on) return reply;
  reply.more = [exchange] {
    std::optional<std::string> piece = exchange->next();
    if (!piece && !exchange->end().ok()) throw std::runtime_error(exchange->end().error_message());
    return piece;
  };
  return reply;
}

/// The workers' service is in another package, and so out of reach.
const Method* public_method(std::string_view name) {
  std::string full_name = "epidis.v1." + std::string(name);
  std::ranges::replace(full_name, '/', '.');
  return google::protobuf::DescriptorPool::generated_pool()->FindMethodByName(full_name);
}

}  // namespace

WebReply refusal_reply(unsigned status, std::string_view code, std::string_view message) {
  constexpr std::size_t max_bytes = 2000;
  google::protobuf::Struct refusal;
  (*refusal.mutable_fields())["code"].set_string_value(std::string(code));
  (*refusal.mutable_fields())["message"].set_string_value(escaped(message.substr(0, max_bytes)));
  return {status, json_type, json_of(refusal)};
}

WebReply Gateway::call(std::string_view name, std::string_view authorization, const std::string& json) const {
  const Method* method = public_method(name);
  if (method == nullptr) return reply_of({grpc::NOT_FOUND, "the API has no call " + std::string(name)});
  // gRPC aborts the process on other bytes in a header.
  if (!is_printable_ascii(authorization)) {
    return reply_of({grpc::UNAUTHENTICATED, "the token holds characters that no token has"});
  }
  const std::unique_ptr<Message> request = new_message(method->input_type());
  const auto status = google::protobuf::util::JsonStringToMessage(json, request.get());
  if (!status.ok()) {
    return reply_of({grpc::INVALID_ARGUMENT, "the request is no " + method->input_type()->name() +
                                                 " in JSON: " + std::string(status.message())});
  }
  return relay(*method, std::make_shared<Exchange>(channel_, *method, authorization, *request));
}

}  // namespace epidis
