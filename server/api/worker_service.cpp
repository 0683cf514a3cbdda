#include <google/protobuf/util/time_util.h>

#include <algorithm>
#include <atomic>
#include <cmath>

#include "epidis/worker/v1/worker_service.grpc.pb.h"
#include "server/api/services.h"
#include "server/api/uploads.h"
#include "server/common/log.h"
#include "server/common/text.h"
#include "server/store/checkpoints.h"
#include "server/store/wrap_ups.h"

namespace epidis {
namespace {

namespace api = worker::v1;
using google::protobuf::util::TimeUtil;
using grpc::ServerContext;
using grpc::Status;
using Clock = std::chrono::steady_clock;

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

api::Outlook checked(api::Outlook outlook) {
  constexpr std::size_t max_stall_bytes = 1000;
  require_argument(std::isfinite(outlook.time_left_s()) && outlook.time_left_s() >= 0,
                   "time_left_s must be finite, and not negative");
  outlook.set_stall(escaped(outlook.stall().substr(0, max_stall_bytes)));
  return outlook;
}

/// A worker learns of a cancellation when it renews, so this is short even where the lease is long.
google::protobuf::Duration renew_interval(const LeasePolicy& policy) {
  constexpr std::chrono::milliseconds longest{500};
  const auto share = std::chrono::milliseconds(std::chrono::seconds(policy.seconds)) / 5;
  return TimeUtil::MillisecondsToDuration(std::min(share, longest).count());
}

api::Assignment to_assignment(Claim claim, const LeasePolicy& policy) {
  api::Assignment assignment;
  assignment.mutable_attempt()->set_job_id(std::to_string(claim.attempt.job));
  assignment.mutable_attempt()->set_token(claim.attempt.token);
  *assignment.mutable_spec() = std::move(claim.spec);
  *assignment.mutable_renew_interval() = renew_interval(policy);
  if (claim.checkpoint) *assignment.mutable_checkpoint() = std::move(*claim.checkpoint);
  if (claim.continued_job) assignment.set_continued_job_id(std::to_string(*claim.continued_job));
  assignment.set_wrap_up(claim.wrap_up);
  assignment.set_time_limit_s(claim.time_limit_seconds);
  assignment.set_run_time_s(claim.run_seconds);
  assignment.set_memory_limit_bytes(claim.memory_limit_bytes);
  return assignment;
}

class WorkerService final : public api::WorkerService::Service {
 public:
  explicit WorkerService(const Backend& backend)
      : backend_(backend), queue_(backend.queue), wrap_ups_(backend.worker_database, backend.queue.policy()) {}

  Status ClaimJob(ServerContext* context, const api::ClaimJobRequest* request, api::ClaimJobResponse* reply) override {
    return answer(backend_, *context, Allowed::workers, "ClaimJob", [&] {
      if (auto claim = await_claim(*context, *request))
        *reply->mutable_assignment() = to_assignment(std::move(*claim), queue_.policy());
    });
  }

  Status RenewLease(ServerContext* context, const api::RenewLeaseRequest* request,
                    api::RenewLeaseResponse* /*reply*/) override {
    return answer(backend_, *context, Allowed::workers, "RenewLease", [&] {
      const Attempt attempt = to_attempt(request->attempt());
      require_held(request->wrap_up() ? wrap_ups_.renew(attempt) : queue_.renew(attempt));
    });
  }

  Status ReportProgress(ServerContext* context, const api::ReportProgressRequest* request,
                        api::ReportProgressResponse* /*reply*/) override {
    return answer(backend_, *context, Allowed::workers, "ReportProgress", [&] {
      check_progress(request->progress());
      require_held(queue_.report(to_attempt(request->attempt()), request->progress(), request->frame(),
                                 checked(request->outlook()), request->preview_json()));
    });
  }

  Status SaveCheckpoint(ServerContext* context, grpc::ServerReader<api::SaveCheckpointRequest>* stream,
                        api::SaveCheckpointResponse* /*reply*/) override {
    return answer(backend_, *context, Allowed::workers, "SaveCheckpoint", [&] {
      api::SaveCheckpointRequest first;
      require_argument(stream->Read(&first) && first.has_head(), "the first message must hold the head");
      save(to_attempt(first.head().attempt()), receive_checkpoint(first.head().checkpoint(), *stream));
    });
  }

  Status ReadCheckpoint(ServerContext* context, const api::ReadCheckpointRequest* request,
                        grpc::ServerWriter<api::CheckpointPart>* stream) override {
    return answer(backend_, *context, Allowed::workers, "ReadCheckpoint",
                  [&] { send_checkpoint(to_attempt(request->attempt()), *stream); });
  }

  Status FinishAttempt(ServerContext* context, grpc::ServerReader<api::FinishAttemptRequest>* stream,
                       api::FinishAttemptResponse* /*reply*/) override {
    return answer(backend_, *context, Allowed::workers, "FinishAttempt", [&] {
      api::FinishAttemptRequest first;
      require_argument(stream->Read(&first) && first.outcome().kind_case() != api::Outcome::KIND_NOT_SET,
                       "the first message must hold an outcome");
      const Attempt attempt = to_attempt(first.outcome().attempt());
      finish(attempt, first.outcome(), receive_upload(first.outcome(), *stream));
    });
  }

 private:
  std::optional<Claim> await_claim(const ServerContext& context, const api::ClaimJobRequest& request) {
    const auto deadline = Clock::now() + claim_wait(request);
    const std::string worker = shortened(request.worker());
    auto arrivals = backend_.notifications.on_queue();
    while (true) {
      require_open(backend_, context);
      if (auto claim = request.takes_wrap_ups() ? claim_wrap_up() : std::nullopt) return claim;
      if (auto claim = claim_job(worker)) return claim;
      if (Clock::now() >= deadline) return std::nullopt;
      arrivals.wait(backend_.stop);
    }
  }

  /// They are rare, so in a rush of claims only some look for one.
  std::optional<Claim> claim_wrap_up() {
    if (Clock::now() < next_look_for_wrap_ups_.load()) return std::nullopt;
    std::optional<Claim> claim = wrap_ups_.claim();
    if (!claim) next_look_for_wrap_ups_ = Clock::now() + std::chrono::milliseconds(100);
    return claim;
  }

  std::optional<Claim> claim_job(const std::string& worker) {
    std::optional<Claim> claim = queue_.claim(worker);
    if (!claim) return std::nullopt;
    const std::string job = std::to_string(claim->attempt.job);
    log_info("job claimed", {{"job", job}, {"attempt", claim->number}, {"worker", worker}});
    if (claim->number == 1) backend_.metrics.job_first_claimed(claim->job_age_seconds);
    return claim;
  }

  void save(const Attempt& attempt, const UploadedCheckpoint& checkpoint) {
    bool held = false;
    backend_.worker_database.transact(
        [&](Transaction& transaction) { held = replace_checkpoint(transaction, attempt, checkpoint); });
    require_held(held);
  }

  void send_checkpoint(const Attempt& attempt, grpc::ServerWriter<api::CheckpointPart>& stream) {
    api::CheckpointPart part;
    for (std::int64_t offset = 0;; offset += std::ssize(part.data())) {
      std::optional<std::string> chunk = read_checkpoint_chunk(backend_.worker_database, attempt, offset);
      require_held(chunk.has_value());
      if (chunk->empty()) return;
      part.set_data(std::move(*chunk));
      if (!stream.Write(part)) throw Refusal(grpc::CANCELLED, "the caller has left");
    }
  }

  void finish(const Attempt& attempt, const api::Outcome& outcome, const Upload& upload) {
    if (outcome.has_success()) {
      record(attempt, "succeeded", queue_.succeed(attempt, upload));
      for (const v1::StageTime& time : outcome.success().summary().stage_times()) {
        backend_.metrics.engine_ran(time.stage(), time.wall_s());
      }
    } else if (outcome.has_failure()) {
      record(attempt, "failed", queue_.fail(attempt, outcome.failure().reason(), upload));
    } else if (outcome.has_crash()) {
      record(attempt, "crashed", queue_.crash(attempt, shortened(outcome.crash().reason())));
    } else if (outcome.has_wrap_up()) {
      require_held(wrap_ups_.finish(attempt, upload.results));
    } else {
      record(attempt, "handed_back", queue_.hand_back(attempt, upload));
    }
  }

  void record(const Attempt& attempt, const std::string& outcome, bool held) {
    require_held(held);
    log_info("attempt ended", {{"job", std::to_string(attempt.job)}, {"outcome", outcome}});
    backend_.metrics.attempt_ended(outcome);
  }

  const Backend& backend_;
  Queue& queue_;
  WrapUps wrap_ups_;
  std::atomic<Clock::time_point> next_look_for_wrap_ups_ = Clock::now();
};

}  // namespace

std::unique_ptr<grpc::Service> make_worker_service(const Backend& backend) {
  return std::make_unique<WorkerService>(backend);
}

}  // namespace epidis
