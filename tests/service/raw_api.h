#pragma once

#include "epidis/v1/job_service.grpc.pb.h"
#include "epidis/worker/v1/worker_service.grpc.pb.h"
#include "server/common/channel.h"
#include "server/common/protocol.h"
#include "tests/service/harness.h"

namespace epidis::test {

template <typename Message>
struct Reply {
  grpc::Status status;
  Message message;
};

/// Talks to the server through the generated stubs, as another program would, with the token that each service needs.
class RawApiTest : public ServiceTest {
 protected:
  using Jobs = v1::JobService::Stub;
  using Workers = worker::v1::WorkerService::Stub;

  /// Starts a service without workers.
  void connect(const Arguments& options = {}) {
    start_service(0, options);
    channel = Channel({LoopbackAddress::parse(environment.at("EPIDIS_SERVER"), "client.env"), ""}).get();
  }

  template <typename Stub, typename Request, typename Response>
  Reply<Response> call(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Response*),
                       const Request& request) {
    Reply<Response> reply;
    reply.status = (Stub(channel).*method)(context_for<Stub>().get(), request, &reply.message);
    return reply;
  }

  template <typename Request, typename Message>
  Reply<std::vector<Message>> read_all(
      std::unique_ptr<grpc::ClientReader<Message>> (Jobs::*method)(grpc::ClientContext*, const Request&),
      const Request& request) {
    Jobs stub(channel);
    CallContext context = context_for<Jobs>();
    const auto stream = (stub.*method)(context.get(), request);
    Reply<std::vector<Message>> reply;
    for (Message message; stream->Read(&message);) reply.message.push_back(message);
    reply.status = stream->Finish();
    return reply;
  }

  worker::v1::Assignment claim() {
    worker::v1::ClaimJobRequest request;
    request.set_worker("test");
    request.mutable_wait()->set_seconds(50);
    return call(&Workers::ClaimJob, request).message.assignment();
  }

  grpc::StatusCode report(const worker::v1::Attempt& attempt, double progress) {
    worker::v1::ReportProgressRequest request;
    *request.mutable_attempt() = attempt;
    request.set_progress(progress);
    return call(&Workers::ReportProgress, request).status.error_code();
  }

  grpc::StatusCode finish_attempt(const worker::v1::Outcome& outcome, const ResultFiles& files) {
    Workers stub(channel);
    CallContext context = context_for<Workers>();
    worker::v1::FinishAttemptResponse response;
    const auto upload = stub.FinishAttempt(context.get(), &response);
    worker::v1::FinishAttemptRequest request;
    *request.mutable_outcome() = outcome;
    upload->Write(request);
    for (const auto& [name, content] : files) {
      request.mutable_file_part()->set_name(name);
      for (const std::string_view chunk : split_into_chunks(content)) {
        request.mutable_file_part()->set_data(std::string(chunk));
        upload->Write(request);
      }
    }
    upload->WritesDone();
    return upload->Finish().error_code();
  }

  grpc::StatusCode succeed(const worker::v1::Attempt& attempt, const ResultFiles& files) {
    worker::v1::Outcome outcome;
    *outcome.mutable_attempt() = attempt;
    auto& success = *outcome.mutable_success();
    for (const auto& [name, content] : files) success.set_file_bytes(success.file_bytes() + std::ssize(content));
    return finish_attempt(outcome, files);
  }

  std::shared_ptr<grpc::Channel> channel;

 private:
  template <typename Stub>
  [[nodiscard]] CallContext context_for() const {
    const std::string& token = std::is_same_v<Stub, Workers> ? worker_token : environment.at("EPIDIS_TOKEN");
    return {token, std::chrono::seconds(60), {}};
  }
};

}  // namespace epidis::test
