#include <fmt/core.h>
#include <google/protobuf/util/time_util.h>

#include <algorithm>

#include "epidis/worker/v1/worker_service.grpc.pb.h"
#include "server/api/services.h"
#include "server/common/log.h"
#include "server/common/text.h"

namespace epidis {
namespace {

namespace api = worker::v1;
using google::protobuf::util::TimeUtil;
using grpc::ServerContext;
using grpc::Status;
using Upload = grpc::ServerReader<api::FinishAttemptRequest>;

void require_held(bool held) {
  if (!held) throw Refusal(grpc::ABORTED, "the attempt does not hold the job");
}

Attempt to_attempt(const api::Attempt& attempt) {
  const auto job = parse_integer<JobId>(attempt.job_id());
  require_held(job && is_printable_ascii(attempt.token()));
  return {*job, attempt.token()};
}

std::chrono::milliseconds claim_wait(const api::ClaimJobRequest& request) {
  constexpr std::int64_t max_seconds = 60;
  if (request.wait().seconds() >= max_seconds) return std::chrono::seconds(max_seconds);
  if (request.wait().seconds() < 0) throw Refusal(grpc::INVALID_ARGUMENT, "wait is negative");
  return std::chrono::milliseconds(TimeUtil::DurationToMilliseconds(request.wait()));
}

/// A worker learns of a cancellation when it renews, so this is short even where the lease is long.
google::protobuf::Duration renew_interval(const LeasePolicy& policy) {
  constexpr std::chrono::milliseconds longest{500};
  const auto share = std::chrono::milliseconds(std::chrono::seconds(policy.seconds)) / 5;
  return TimeUtil::MillisecondsToDuration(std::min(share, longest).count());
}

ResultFiles receive_files(Upload& upload, std::int64_t expected_bytes) {
  constexpr std::int64_t max_bytes = std::int64_t{1} << 30;
  if (expected_bytes > max_bytes) throw Refusal(grpc::RESOURCE_EXHAUSTED, "the result files exceed 1 GiB");
  ResultFiles files;
  std::int64_t received = 0;
  for (api::FinishAttemptRequest request; received <= expected_bytes && upload.Read(&request);) {
    const api::FilePart& part = request.file_part();
    if (!is_plain_file_name(part.name()) || part.data().size() > max_chunk_bytes) {
      throw Refusal(grpc::INVALID_ARGUMENT, "a file part needs a plain name and at most 1 MiB of data");
    }
    files[part.name()] += part.data();
    received += std::ssize(part.data());
  }
  // A stream that breaks off ends just as a whole one does.
  if (received != expected_bytes) throw Refusal(grpc::INVALID_ARGUMENT, "the files do not add up to file_bytes");
  return files;
}

class WorkerService final : public api::WorkerService::Service {
 public:
  explicit WorkerService(const Backend& backend) : backend_(backend), queue_(backend.queue) {}

  Status ClaimJob(ServerContext* context, const api::ClaimJobRequest* request, api::ClaimJobResponse* reply) override {
    return answer(backend_, *context, Allowed::workers, "ClaimJob", [&] {
      if (auto claim = await_claim(*context, *request)) *reply->mutable_assignment() = assign(std::move(*claim));
    });
  }

  Status RenewLease(ServerContext* context, const api::RenewLeaseRequest* request,
                    api::RenewLeaseResponse* /*reply*/) override {
    return answer(backend_, *context, Allowed::workers, "RenewLease",
                  [&] { require_held(queue_.renew(to_attempt(request->attempt()))); });
  }

  Status ReportProgress(ServerContext* context, const api::ReportProgressRequest* request,
                        api::ReportProgressResponse* /*reply*/) override {
    return answer(backend_, *context, Allowed::workers, "ReportProgress", [&] {
      const bool in_range = request->progress() >= 0 && request->progress() <= 1;
      if (!in_range) throw Refusal(grpc::INVALID_ARGUMENT, "progress must lie between 0 and 1");
      require_held(queue_.report(to_attempt(request->attempt()), request->progress(), request->frame()));
    });
  }

  Status FinishAttempt(ServerContext* context, Upload* upload, api::FinishAttemptResponse* /*reply*/) override {
    return answer(backend_, *context, Allowed::workers, "FinishAttempt", [&] {
      api::FinishAttemptRequest first;
      if (!upload->Read(&first) || first.outcome().kind_case() == api::Outcome::KIND_NOT_SET) {
        throw Refusal(grpc::INVALID_ARGUMENT, "the first message must hold an outcome");
      }
      finish(first.outcome(), *upload);
    });
  }

 private:
  std::optional<Claim> await_claim(const ServerContext& context, const api::ClaimJobRequest& request) {
    const auto deadline = std::chrono::steady_clock::now() + claim_wait(request);
    const std::string worker = shortened(request.worker());
    auto arrivals = backend_.notifications.on_queue();
    while (true) {
      require_open(backend_, context);
      if (auto claim = queue_.claim(worker)) {
        log_info(fmt::format("job {}: attempt {} on worker {}", claim->attempt.job, claim->number, worker));
        return claim;
      }
      if (std::chrono::steady_clock::now() >= deadline) return std::nullopt;
      arrivals.wait(backend_.stop);
    }
  }

  api::Assignment assign(Claim claim) {
    if (claim.number == 1) backend_.metrics.job_first_claimed(claim.job_age_seconds);
    api::Assignment assignment;
    assignment.mutable_attempt()->set_job_id(std::to_string(claim.attempt.job));
    assignment.mutable_attempt()->set_token(claim.attempt.token);
    *assignment.mutable_spec() = std::move(claim.spec);
    *assignment.mutable_renew_interval() = renew_interval(queue_.policy());
    return assignment;
  }

  void finish(const api::Outcome& outcome, Upload& upload) {
    const Attempt attempt = to_attempt(outcome.attempt());
    if (outcome.has_success()) {
      const api::Outcome::Success& success = outcome.success();
      const ResultFiles files = receive_files(upload, success.file_bytes());
      record(attempt, "succeeded", queue_.succeed(attempt, success.summary(), success.final_frame(), files));
      for (const v1::StageTime& time : success.summary().stage_times()) {
        backend_.metrics.engine_ran(time.stage(), time.wall_s());
      }
    } else if (outcome.has_failure()) {
      record(attempt, "failed", queue_.fail(attempt, outcome.failure().reason()));
    } else {
      record(attempt, "handed_back", queue_.hand_back(attempt));
    }
  }

  void record(const Attempt& attempt, const std::string& outcome, bool held) {
    require_held(held);
    log_info(fmt::format("job {}: {}", attempt.job, outcome));
    backend_.metrics.attempt_ended(outcome);
  }

  const Backend& backend_;
  Queue& queue_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_worker_service(const Backend& backend) {
  return std::make_unique<WorkerService>(backend);
}

}  // namespace epidis
