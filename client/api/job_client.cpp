#include "client/api/job_client.h"

#include "client/api/connection.h"
#include "epidis/v1/job_service.grpc.pb.h"
#include "server/common/errors.h"
#include "server/common/protocol.h"
#include "server/common/stop.h"
#include "server/common/text.h"

namespace epidis {
namespace {

using Jobs = v1::JobService::Stub;

template <typename Request>
Request about_job(const std::string& id) {
  Request request;
  request.set_job_id(id);
  return request;
}

}  // namespace

JobClient::JobClient(Endpoint endpoint) : connection_(std::make_unique<ApiConnection>(std::move(endpoint))) {}

JobClient::~JobClient() = default;

v1::Job JobClient::submit(const v1::JobSpec& spec, const std::string& request_id, const v1::JobOptions& options) {
  v1::SubmitJobRequest request;
  *request.mutable_spec() = spec;
  request.set_request_id(request_id.empty() ? random_token() : request_id);
  *request.mutable_options() = options;
  return connection_->call(&Jobs::SubmitJob, request);
}

v1::Job JobClient::continue_job(v1::ContinueJobRequest request) {
  if (request.request_id().empty()) request.set_request_id(random_token());
  return connection_->call(&Jobs::ContinueJob, request);
}

v1::Job JobClient::get(const std::string& id, const std::stop_token& stop) {
  return connection_->call(&Jobs::GetJob, about_job<v1::GetJobRequest>(id), stop);
}

v1::JobSpec JobClient::spec(const std::string& id) {
  auto request = about_job<v1::GetJobRequest>(id);
  request.set_include_spec(true);
  return connection_->call(&Jobs::GetJob, request).spec();
}

std::vector<v1::Job> JobClient::list(const std::vector<v1::JobState>& states, std::optional<int> limit) {
  v1::ListJobsRequest request;
  request.mutable_states()->Add(states.begin(), states.end());
  return search(request, limit);
}

std::vector<v1::Job> JobClient::search(const v1::ListJobsRequest& request, std::optional<int> limit) {
  return connection_->list<v1::Job>(&Jobs::ListJobs, request, limit,
                                    [](const auto& page) -> auto& { return page.jobs(); });
}

v1::Job JobClient::update(const std::string& id, const v1::OptionsChange& change) {
  auto request = about_job<v1::UpdateJobRequest>(id);
  *request.mutable_change() = change;
  return connection_->call(&Jobs::UpdateJob, request);
}

v1::Job JobClient::cancel(const std::string& id) {
  return connection_->call(&Jobs::CancelJob, about_job<v1::CancelJobRequest>(id));
}

void JobClient::remove(const std::string& id) {
  connection_->call(&Jobs::DeleteJob, about_job<v1::DeleteJobRequest>(id));
}

v1::QueueStatus JobClient::queue() { return connection_->call(&Jobs::GetQueue, v1::GetQueueRequest{}); }

std::optional<v1::Job> JobClient::watch(const v1::Job& job, const std::function<void(const v1::JobEvent&)>& on_event,
                                        const std::stop_token& stop) {
  auto request = about_job<v1::WatchJobRequest>(job.id());
  request.set_after_event(job.last_event() - 1);
  const auto receive = [&](const v1::JobEvent& event) {
    request.set_after_event(event.number());
    on_event(event);
  };
  const auto read_events = [&] {
    try {
      connection_->read_stream(&Jobs::WatchJob, request, receive, stop);
    } catch (const Unavailable&) {
      // The call that follows waits for the server, and gives up if it stays away.
    }
  };
  try {
    do {
      connection_->retry(read_events, stop);
      v1::Job latest =
          connection_->call(&Jobs::GetJob, about_job<v1::GetJobRequest>(job.id()), stop, ApiConnection::watching);
      if (has_ended(latest.state()) && request.after_event() >= latest.last_event()) return latest;
    } while (sleep_for(ApiConnection::retry_pause, stop));
  } catch (const Unavailable&) {
    if (!stop.stop_requested()) throw;
  }
  return std::nullopt;
}

v1::JobResults JobClient::results(const std::string& id) {
  return connection_->call(&Jobs::GetResults, about_job<v1::GetResultsRequest>(id));
}

void JobClient::read_file(const std::string& id, const std::string& name,
                          const std::function<void(std::string_view)>& on_data) {
  auto request = about_job<v1::ReadResultFileRequest>(id);
  request.set_name(name);
  const auto receive = [&](const v1::FileChunk& chunk) {
    on_data(chunk.data());
    request.set_offset(request.offset() + std::ssize(chunk.data()));
  };
  connection_->retry([&] { connection_->read_stream(&Jobs::ReadResultFile, request, receive); });
}

}  // namespace epidis
