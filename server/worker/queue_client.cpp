#include "server/worker/queue_client.h"

#include <fmt/core.h>

#include "epidis/worker/v1/worker_service.grpc.pb.h"
#include "server/common/channel.h"
#include "server/common/errors.h"
#include "server/common/log.h"
#include "server/common/stop.h"

namespace epidis {
namespace {

namespace api = worker::v1;

constexpr std::chrono::seconds call_timeout{10};
constexpr std::chrono::seconds transfer_timeout{600};

// These stop at the first write that fails. The status of the call then says why.

bool send_files(grpc::ClientWriter<api::FinishAttemptRequest>& upload, const ResultFiles& files) {
  api::FinishAttemptRequest request;
  for (const auto& [name, content] : files) {
    request.mutable_file_part()->set_name(name);
    for (const std::string_view chunk : split_into_chunks(content)) {
      request.mutable_file_part()->set_data(chunk.data(), chunk.size());
      if (!upload.Write(request)) return false;
    }
  }
  return true;
}

template <typename Request>
void send_checkpoint(grpc::ClientWriter<Request>& upload, const SavedRun& checkpoint) {
  Request request;
  for (const std::string_view chunk : split_into_chunks(checkpoint.bytes)) {
    request.mutable_checkpoint_part()->set_data(chunk.data(), chunk.size());
    if (!upload.Write(request)) return;
  }
}

}  // namespace

struct QueueClient::Connection {
  explicit Connection(Endpoint endpoint) : channel(std::move(endpoint)), stub(channel.get()) {}

  void throw_on_error(const grpc::Status& status) const {
    // Such as a full disk. Someone may mend that, and the work in hand is worth the wait.
    if (status.error_code() == grpc::INTERNAL) throw Unavailable("the server has a fault: " + status.error_message());
    channel.throw_on_error(status);
  }

  /// A revoked token loses the job too. The next claim then ends the worker.
  [[nodiscard]] bool still_held(const grpc::Status& status) const {
    if (status.error_code() == grpc::ABORTED || status.error_code() == grpc::UNAUTHENTICATED) return false;
    throw_on_error(status);
    return true;
  }

  Channel channel;
  api::WorkerService::Stub stub;
};

QueueClient::QueueClient(Endpoint endpoint) : connection_(std::make_unique<Connection>(std::move(endpoint))) {}

QueueClient::~QueueClient() = default;

std::optional<api::Assignment> QueueClient::claim(const std::string& worker, std::chrono::seconds wait,
                                                  const std::stop_token& stop) {
  api::ClaimJobRequest request;
  request.set_worker(worker);
  request.mutable_wait()->set_seconds(wait.count());
  request.set_takes_wrap_ups(true);
  api::ClaimJobResponse response;
  CallContext context = connection_->channel.begin_call(wait + call_timeout, stop);
  connection_->throw_on_error(connection_->stub.ClaimJob(context.get(), request, &response));
  if (!response.has_assignment()) return std::nullopt;
  return std::move(*response.mutable_assignment());
}

bool QueueClient::renew(const Attempt& attempt, bool wrap_up, const std::stop_token& stop) {
  api::RenewLeaseRequest request;
  *request.mutable_attempt() = attempt;
  request.set_wrap_up(wrap_up);
  api::RenewLeaseResponse response;
  CallContext context = connection_->channel.begin_call(call_timeout, stop);
  return connection_->still_held(connection_->stub.RenewLease(context.get(), request, &response));
}

bool QueueClient::report(const api::ReportProgressRequest& progress, const std::stop_token& stop) {
  api::ReportProgressResponse response;
  CallContext context = connection_->channel.begin_call(call_timeout, stop);
  return connection_->still_held(connection_->stub.ReportProgress(context.get(), progress, &response));
}

bool QueueClient::save(const Attempt& attempt, const SavedRun& checkpoint, const std::stop_token& stop) {
  api::SaveCheckpointRequest first;
  *first.mutable_head()->mutable_attempt() = attempt;
  *first.mutable_head()->mutable_checkpoint() = checkpoint.info;
  api::SaveCheckpointResponse response;
  CallContext context = connection_->channel.begin_call(transfer_timeout, stop);
  const auto upload = connection_->stub.SaveCheckpoint(context.get(), &response);
  if (upload->Write(first)) send_checkpoint(*upload, checkpoint);
  upload->WritesDone();
  return connection_->still_held(upload->Finish());
}

std::optional<std::string> QueueClient::read_checkpoint(const Attempt& attempt, const std::stop_token& stop) {
  api::ReadCheckpointRequest request;
  *request.mutable_attempt() = attempt;
  CallContext context = connection_->channel.begin_call(transfer_timeout, stop);
  const auto download = connection_->stub.ReadCheckpoint(context.get(), request);
  std::string bytes;
  for (api::CheckpointPart part; download->Read(&part);) bytes += part.data();
  if (!connection_->still_held(download->Finish())) return std::nullopt;
  return bytes;
}

bool QueueClient::finish(const Attempt& attempt, const Report& report) {
  api::FinishAttemptRequest first;
  *first.mutable_outcome() = report.outcome;
  *first.mutable_outcome()->mutable_attempt() = attempt;
  if (report.checkpoint) *first.mutable_outcome()->mutable_checkpoint() = report.checkpoint->info;
  api::FinishAttemptResponse response;
  const bool small = report.files.empty() && !report.checkpoint;
  CallContext context = connection_->channel.begin_call(small ? call_timeout : transfer_timeout);
  const auto upload = connection_->stub.FinishAttempt(context.get(), &response);
  if (upload->Write(first) && send_files(*upload, report.files) && report.checkpoint) {
    send_checkpoint(*upload, *report.checkpoint);
  }
  upload->WritesDone();
  return connection_->still_held(upload->Finish());
}

bool persist(const std::function<void()>& call, const std::stop_token& give_up) {
  constexpr std::chrono::milliseconds pause{200};
  bool warned = false;
  do {
    try {
      call();
      return true;
    } catch (const Unavailable& error) {
      if (give_up.stop_requested()) break;
      if (!std::exchange(warned, true)) log_warning(fmt::format("{}; will keep trying", error.what()));
    }
  } while (sleep_for(pause, give_up));
  return false;
}

}  // namespace epidis
