#include "server/worker/queue_client.h"

#include "epidis/worker/v1/worker_service.grpc.pb.h"
#include "server/common/channel.h"

namespace epidis {
namespace {

namespace api = worker::v1;

constexpr std::chrono::seconds call_timeout{10};
constexpr std::chrono::seconds claim_wait{30};
constexpr std::chrono::seconds upload_timeout{600};

/// Stops at the first write that fails. The status of the call then says why.
void send_files(grpc::ClientWriter<api::FinishAttemptRequest>& upload, const ResultFiles& files) {
  api::FinishAttemptRequest request;
  for (const auto& [name, content] : files) {
    request.mutable_file_part()->set_name(name);
    for (const std::string_view chunk : split_into_chunks(content)) {
      request.mutable_file_part()->set_data(chunk.data(), chunk.size());
      if (!upload.Write(request)) return;
    }
  }
}

}  // namespace

struct QueueClient::Connection {
  explicit Connection(Endpoint endpoint) : channel(std::move(endpoint)), stub(channel.get()) {}

  [[nodiscard]] bool still_held(const grpc::Status& status) const {
    if (status.error_code() == grpc::ABORTED) return false;
    channel.throw_on_error(status);
    return true;
  }

  Channel channel;
  api::WorkerService::Stub stub;
};

QueueClient::QueueClient(Endpoint endpoint) : connection_(std::make_unique<Connection>(std::move(endpoint))) {}

QueueClient::~QueueClient() = default;

std::optional<api::Assignment> QueueClient::claim(const std::string& worker, const std::stop_token& stop) {
  api::ClaimJobRequest request;
  request.set_worker(worker);
  request.mutable_wait()->set_seconds(claim_wait.count());
  api::ClaimJobResponse response;
  CallContext context = connection_->channel.begin_call(claim_wait + call_timeout, stop);
  connection_->channel.throw_on_error(connection_->stub.ClaimJob(context.get(), request, &response));
  if (!response.has_assignment()) return std::nullopt;
  return std::move(*response.mutable_assignment());
}

bool QueueClient::renew(const api::Attempt& attempt, const std::stop_token& stop) {
  api::RenewLeaseRequest request;
  *request.mutable_attempt() = attempt;
  api::RenewLeaseResponse response;
  CallContext context = connection_->channel.begin_call(call_timeout, stop);
  return connection_->still_held(connection_->stub.RenewLease(context.get(), request, &response));
}

bool QueueClient::report(const api::ReportProgressRequest& progress, const std::stop_token& stop) {
  api::ReportProgressResponse response;
  CallContext context = connection_->channel.begin_call(call_timeout, stop);
  return connection_->still_held(connection_->stub.ReportProgress(context.get(), progress, &response));
}

bool QueueClient::finish(const api::Outcome& outcome, const ResultFiles& files) {
  api::FinishAttemptRequest first;
  *first.mutable_outcome() = outcome;
  api::FinishAttemptResponse response;
  CallContext context = connection_->channel.begin_call(files.empty() ? call_timeout : upload_timeout);
  const auto upload = connection_->stub.FinishAttempt(context.get(), &response);
  if (upload->Write(first)) send_files(*upload, files);
  upload->WritesDone();
  return connection_->still_held(upload->Finish());
}

}  // namespace epidis
