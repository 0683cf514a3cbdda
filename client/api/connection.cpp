#include "client/api/connection.h"

#include <google/protobuf/util/time_util.h>

#include "engine/job/job_error.h"
#include "google/rpc/error_details.pb.h"
#include "google/rpc/status.pb.h"
#include "server/common/errors.h"
#include "server/common/stop.h"

namespace epidis {
namespace {

using namespace std::chrono_literals;

/// A refusal that a short pause will cure.
struct TooFast : UsageError {
  TooFast(const std::string& message, std::chrono::milliseconds pause) : UsageError(message), delay(pause) {}
  std::chrono::milliseconds delay;
};

/// Empty if the status has none of that type.
template <typename Detail>
std::optional<Detail> detail_of(const grpc::Status& status) {
  google::rpc::Status details;
  if (!details.ParseFromString(status.error_details())) return std::nullopt;
  Detail wanted;
  for (const google::protobuf::Any& detail : details.details()) {
    if (detail.UnpackTo(&wanted)) return wanted;
  }
  return std::nullopt;
}

void throw_on_bad_job(const google::rpc::BadRequest& request) {
  std::vector<Violation> violations;
  for (const auto& field : request.field_violations()) {
    std::string cause = field.description();
    if (cause.ends_with('.')) cause.pop_back();
    violations.push_back({field.field(), cause, ""});
  }
  if (!violations.empty()) throw JobError(std::move(violations));
}

}  // namespace

void ApiConnection::retry(const std::function<void()>& attempt, const std::stop_token& stop, Patience patience) {
  const auto start = std::chrono::steady_clock::now();
  const auto goes_on = [&](std::chrono::milliseconds pause) {
    return std::chrono::steady_clock::now() - start < (has_answered_ ? patience.outage : 1s) && sleep_for(pause, stop);
  };
  while (true) {
    try {
      attempt();
      has_answered_ = true;
      return;
    } catch (const Unavailable&) {
      if (!goes_on(retry_pause)) throw;
    } catch (const TooFast& refusal) {
      has_answered_ = true;
      if (!goes_on(refusal.delay)) throw;
    }
  }
}

void ApiConnection::check(const grpc::Status& status) const {
  if (const auto request = detail_of<google::rpc::BadRequest>(status)) throw_on_bad_job(*request);
  if (const auto advice = detail_of<google::rpc::RetryInfo>(status)) {
    const std::chrono::milliseconds delay(
        google::protobuf::util::TimeUtil::DurationToMilliseconds(advice->retry_delay()));
    if (delay <= 1s) throw TooFast(status.error_message(), delay);
  }
  channel_.throw_on_error(status);
}

}  // namespace epidis
