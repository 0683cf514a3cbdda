#pragma once

#include <grpcpp/support/status.h>

#include <chrono>
#include <stdexcept>
#include <string>
#include <vector>

#include "engine/job/job_error.h"

namespace epidis {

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

/// INVALID_ARGUMENT, with the keys at fault as a google.rpc.BadRequest.
[[nodiscard]] Refusal bad_job(const std::vector<Violation>& violations);

/// RESOURCE_EXHAUSTED, with the time after which to try again as a google.rpc.RetryInfo.
[[nodiscard]] Refusal too_busy(const std::string& message, std::chrono::milliseconds delay);

/// Refuses with INVALID_ARGUMENT unless `valid`.
void require_argument(bool valid, const std::string& message);

/// Printable text short enough for a status. Clients drop a reply with more than 8 KB of it.
[[nodiscard]] std::string shortened(const std::string& text);

}  // namespace epidis
