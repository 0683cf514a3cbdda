#include "server/api/refusal.h"

#include <google/protobuf/util/time_util.h>

#include "google/rpc/error_details.pb.h"
#include "google/rpc/status.pb.h"
#include "server/common/text.h"

namespace epidis {
namespace {

Refusal with_detail(grpc::StatusCode code, const std::string& message, const google::protobuf::Message& detail) {
  google::rpc::Status status;
  status.set_code(code);
  status.set_message(shortened(message));
  status.add_details()->PackFrom(detail);
  return {code, status.message(), status.SerializeAsString()};
}

}  // namespace

grpc::Status Refusal::status() const { return {code_, shortened(what()), details_}; }

Refusal bad_job(const std::vector<Violation>& violations) {
  constexpr std::size_t max_detail_bytes = 2500;
  google::rpc::BadRequest request;
  for (const Violation& violation : violations) {
    if (request.ByteSizeLong() > max_detail_bytes) break;
    auto& field = *request.add_field_violations();
    field.set_field(shortened(violation.key));
    field.set_description(shortened(to_string(Violation{"", violation.cause, violation.suggestion})));
  }
  return with_detail(grpc::INVALID_ARGUMENT, to_string(violations.front()), request);
}

Refusal too_busy(const std::string& message, std::chrono::milliseconds delay) {
  google::rpc::RetryInfo advice;
  *advice.mutable_retry_delay() = google::protobuf::util::TimeUtil::MillisecondsToDuration(delay.count());
  return with_detail(grpc::RESOURCE_EXHAUSTED, message, advice);
}

void require_argument(bool valid, const std::string& message) {
  if (!valid) throw Refusal(grpc::INVALID_ARGUMENT, message);
}

std::string shortened(const std::string& text) {
  constexpr std::size_t max_bytes = 500;
  const std::string whole = escaped(std::string_view(text).substr(0, 2 * max_bytes));
  // Escaped again, since the cut may split a character.
  return whole.size() <= max_bytes ? whole : escaped(whole.substr(0, max_bytes)) + "...";
}

}  // namespace epidis
