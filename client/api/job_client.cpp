#include "client/api/job_client.h"

#include "engine/job/job_error.h"
#include "epidis/v1/job_service.grpc.pb.h"
#include "google/rpc/error_details.pb.h"
#include "google/rpc/status.pb.h"
#include "server/common/channel.h"
#include "server/common/errors.h"
#include "server/common/protocol.h"
#include "server/common/stop.h"

namespace epidis {
namespace {

using namespace std::chrono_literals;
using Stub = v1::JobService::Stub;

constexpr auto retry_pause = 100ms;

void throw_on_bad_job(const grpc::Status& status) {
  google::rpc::Status details;
  if (status.error_code() != grpc::INVALID_ARGUMENT || !details.ParseFromString(status.error_details())) return;
  std::vector<Violation> violations;
  for (const google::protobuf::Any& detail : details.details()) {
    google::rpc::BadRequest request;
    if (!detail.UnpackTo(&request)) continue;
    for (const auto& field : request.field_violations()) {
      std::string cause = field.description();
      if (cause.ends_with('.')) cause.pop_back();
      violations.push_back({field.field(), cause, ""});
    }
  }
  if (!violations.empty()) throw JobError(std::move(violations));
}

}  // namespace

class JobClient::Connection {
 public:
  explicit Connection(Endpoint endpoint) : channel_(std::move(endpoint)), stub_(channel_.get()) {}

  /// Repeats `attempt` while the server is unreachable. One that has answered before is likely to come back.
  void retry(const std::function<void()>& attempt, const std::stop_token& stop = {}) {
    const auto deadline = std::chrono::steady_clock::now() + (has_answered_ ? 30s : 1s);
    while (true) {
      try {
        attempt();
        has_answered_ = true;
        return;
      } catch (const Unavailable&) {
        if (std::chrono::steady_clock::now() > deadline || !sleep_for(retry_pause, stop)) throw;
      }
    }
  }

  template <typename Request, typename Response>
  Response call(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Response*), const Request& request,
                const std::stop_token& stop = {}) {
    Response response;
    const auto attempt = [&] {
      CallContext context = channel_.begin_call(30s, stop);
      const grpc::Status status = (stub_.*method)(context.get(), request, &response);
      throw_on_bad_job(status);
      channel_.throw_on_error(status);
    };
    retry(attempt, stop);
    return response;
  }

  /// Tries once. `request` is sent before the first message arrives, so `receive` may advance it for the next try.
  template <typename Request, typename Message, typename Receive>
  void read_stream(std::unique_ptr<grpc::ClientReader<Message>> (Stub::*method)(grpc::ClientContext*, const Request&),
                   const Request& request, const Receive& receive, const std::stop_token& stop = {}) {
    CallContext context = channel_.begin_call(std::nullopt, stop);
    const auto stream = (stub_.*method)(context.get(), request);
    for (Message message; stream->Read(&message);) receive(message);
    channel_.throw_on_error(stream->Finish());
  }

 private:
  Channel channel_;
  Stub stub_;
  bool has_answered_ = false;
};

JobClient::JobClient(Endpoint endpoint) : connection_(std::make_unique<Connection>(std::move(endpoint))) {}

JobClient::~JobClient() = default;

v1::Job JobClient::submit(const v1::JobSpec& spec, const std::string& request_id) {
  v1::SubmitJobRequest request;
  *request.mutable_spec() = spec;
  request.set_request_id(request_id);
  return connection_->call(&Stub::SubmitJob, request);
}

v1::Job JobClient::get(const std::string& id, const std::stop_token& stop) {
  v1::GetJobRequest request;
  request.set_job_id(id);
  return connection_->call(&Stub::GetJob, request, stop);
}

std::vector<v1::Job> JobClient::list(const std::vector<v1::JobState>& states, std::optional<int> limit) {
  v1::ListJobsRequest request;
  request.mutable_states()->Add(states.begin(), states.end());
  std::vector<v1::Job> jobs;
  int wanted = limit.value_or(std::numeric_limits<int>::max());
  do {
    request.set_page_size(wanted);
    const v1::ListJobsResponse page = connection_->call(&Stub::ListJobs, request);
    jobs.insert(jobs.end(), page.jobs().begin(), page.jobs().end());
    wanted -= page.jobs_size();
    request.set_page_token(page.next_page_token());
  } while (wanted > 0 && !request.page_token().empty());
  return jobs;
}

v1::Job JobClient::cancel(const std::string& id) {
  v1::CancelJobRequest request;
  request.set_job_id(id);
  return connection_->call(&Stub::CancelJob, request);
}

std::optional<v1::Job> JobClient::watch(const v1::Job& job, const std::function<void(const v1::JobEvent&)>& on_event,
                                        const std::stop_token& stop) {
  v1::WatchJobRequest request;
  request.set_job_id(job.id());
  request.set_after_event(job.last_event() - 1);
  const auto receive = [&](const v1::JobEvent& event) {
    request.set_after_event(event.number());
    on_event(event);
  };
  try {
    do {
      try {
        connection_->read_stream(&Stub::WatchJob, request, receive, stop);
      } catch (const Unavailable&) {
        // The call below waits for the server, and gives up if it stays away.
      }
      if (v1::Job latest = get(job.id(), stop); has_ended(latest.state())) return latest;
    } while (sleep_for(retry_pause, stop));
  } catch (const Unavailable&) {
    if (!stop.stop_requested()) throw;
  }
  return std::nullopt;
}

v1::JobResults JobClient::results(const std::string& id) {
  v1::GetResultsRequest request;
  request.set_job_id(id);
  return connection_->call(&Stub::GetResults, request);
}

void JobClient::read_file(const std::string& id, const std::string& name,
                          const std::function<void(std::string_view)>& on_data) {
  v1::ReadResultFileRequest request;
  request.set_job_id(id);
  request.set_name(name);
  const auto receive = [&](const v1::FileChunk& chunk) {
    on_data(chunk.data());
    request.set_offset(request.offset() + std::ssize(chunk.data()));
  };
  connection_->retry([&] { connection_->read_stream(&Stub::ReadResultFile, request, receive); });
}

}  // namespace epidis
