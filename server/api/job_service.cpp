#include <fmt/core.h>

#include <algorithm>

#include "epidis/v1/job_service.grpc.pb.h"
#include "server/api/access.h"
#include "server/api/requests.h"
#include "server/api/services.h"
#include "server/api/submission.h"
#include "server/common/log.h"
#include "server/common/text.h"
#include "server/store/wrap_ups.h"

namespace epidis {
namespace {

using grpc::ServerContext;
using grpc::ServerWriter;
using grpc::Status;

std::vector<v1::JobState> wanted_states(const v1::ListJobsRequest& request) {
  std::vector<v1::JobState> states;
  for (const int number : request.states()) {
    const auto state = parse_state(state_name(static_cast<v1::JobState>(number)));
    require_argument(state.has_value(), fmt::format("states holds {}, which is no state", number));
    if (std::ranges::count(states, *state) == 0) states.push_back(*state);
  }
  return states;
}

/// What was there a moment ago may have been deleted since.
template <typename Part>
Part still_stored(std::optional<Part> part, const FoundJob& found) {
  if (!part) throw not_found("job", found.job.id());
  return std::move(*part);
}

v1::JobResults results_of(JobStore& jobs, const FoundJob& found) {
  if (auto results = jobs.results(found.id)) return std::move(*results);
  throw Refusal(grpc::FAILED_PRECONDITION,
                fmt::format("job {} has no results: its state is {}", found.id, state_name(found.job.state())));
}

/// A reader who falls behind blocks only this call's thread, which holds no lock and no connection meanwhile.
template <typename Message>
void send(ServerWriter<Message>& stream, const Message& message) {
  if (!stream.Write(message)) throw Refusal(grpc::CANCELLED, "the caller has left");
}

class JobService final : public v1::JobService::Service {
 public:
  explicit JobService(const Backend& backend)
      : backend_(backend), jobs_(backend.jobs), streamed_(backend.stream_database) {}

  Status SubmitJob(ServerContext* context, const v1::SubmitJobRequest* request, v1::Job* job) override {
    return answer(backend_, *context, Allowed::users, "SubmitJob", [&](const Caller& caller) {
      *job = submit_job(backend_, caller, {request->spec(), request->options(), request->request_id()});
    });
  }

  Status ContinueJob(ServerContext* context, const v1::ContinueJobRequest* request, v1::Job* job) override {
    return answer(backend_, *context, Allowed::users, "ContinueJob",
                  [&](const Caller& caller) { *job = continue_job(backend_, caller, *request); });
  }

  Status GetJob(ServerContext* context, const v1::GetJobRequest* request, v1::Job* job) override {
    return answer(backend_, *context, Allowed::users, "GetJob", [&](const Caller& caller) {
      FoundJob found = readable_job(backend_, caller, request->job_id());
      if (request->include_spec()) *found.job.mutable_spec() = still_stored(jobs_.spec(found.id), found);
      *job = std::move(found.job);
    });
  }

  Status ListJobs(ServerContext* context, const v1::ListJobsRequest* request, v1::ListJobsResponse* reply) override {
    return answer(backend_, *context, Allowed::users, "ListJobs", [&](const Caller& caller) {
      const Page page = requested_page(caller, request->page_size(), request->page_token(), request->filter());
      const auto sweep = parse_integer<SweepId>(request->sweep_id());
      if (!sweep && !request->sweep_id().empty()) throw not_found("sweep", request->sweep_id());
      reply->set_next_page_token(
          fill_page(page, jobs_.list(page, wanted_states(*request), sweep), *reply->mutable_jobs()));
    });
  }

  Status WatchJob(ServerContext* context, const v1::WatchJobRequest* request,
                  ServerWriter<v1::JobEvent>* stream) override {
    return answer(backend_, *context, Allowed::users, "WatchJob", [&](const Caller& caller) {
      const Gate::Stream place(backend_.gate, caller.user);
      watch(*context, caller, *request, *stream);
    });
  }

  Status UpdateJob(ServerContext* context, const v1::UpdateJobRequest* request, v1::Job* job) override {
    return answer(backend_, *context, Allowed::users, "UpdateJob", [&](const Caller& caller) {
      const FoundJob found = changeable_job(backend_, caller, request->job_id());
      check_change(backend_.accounts, caller, request->change());
      jobs_.update(found.id, request->change());
      *job = still_stored(jobs_.find(found.id), found);
    });
  }

  Status CancelJob(ServerContext* context, const v1::CancelJobRequest* request, v1::Job* job) override {
    return answer(backend_, *context, Allowed::users, "CancelJob", [&](const Caller& caller) {
      const FoundJob found = changeable_job(backend_, caller, request->job_id());
      jobs_.cancel(found.id);
      if (!has_ended(found.job.state())) log_info("job cancelled", {{"job", found.job.id()}, {"user", caller.user}});
      *job = still_stored(jobs_.find(found.id), found);
    });
  }

  Status DeleteJob(ServerContext* context, const v1::DeleteJobRequest* request,
                   v1::DeleteJobResponse* /*reply*/) override {
    return answer(backend_, *context, Allowed::users, "DeleteJob",
                  [&](const Caller& caller) { remove(caller, changeable_job(backend_, caller, request->job_id())); });
  }

  Status GetResults(ServerContext* context, const v1::GetResultsRequest* request, v1::JobResults* reply) override {
    return answer(backend_, *context, Allowed::users, "GetResults", [&](const Caller& caller) {
      const FoundJob found = readable_job(backend_, caller, request->job_id());
      if (found.job.state() != v1::JOB_STATE_SUCCEEDED) await_wrap_up(*context, found.id);
      *reply = results_of(jobs_, found);
    });
  }

  Status ReadResultFile(ServerContext* context, const v1::ReadResultFileRequest* request,
                        ServerWriter<v1::FileChunk>* stream) override {
    return answer(backend_, *context, Allowed::users, "ReadResultFile", [&](const Caller& caller) {
      const Gate::Stream place(backend_.gate, caller.user);
      read_file(*context, readable_job(streamed_, caller, request->job_id()), *request, *stream);
    });
  }

  Status GetQueue(ServerContext* context, const v1::GetQueueRequest* /*request*/, v1::QueueStatus* reply) override {
    return answer(backend_, *context, Allowed::anyone, "GetQueue", [&] {
      *reply = backend_.queue.status();
      reply->set_idle_workers(backend_.notifications.queue_subscribers());
    });
  }

 private:
  void remove(const Caller& caller, const FoundJob& found) {
    if (jobs_.remove(found.id)) return log_info("job deleted", {{"job", found.job.id()}, {"user", caller.user}});
    const v1::Job job = still_stored(jobs_.find(found.id), found);
    throw Refusal(grpc::FAILED_PRECONDITION,
                  job.options().keep() ? fmt::format("job {} is marked to be kept. Clear that mark first.", job.id())
                                       : fmt::format("job {} has not ended. Cancel it first.", job.id()));
  }

  void watch(const ServerContext& context, const Caller& caller, const v1::WatchJobRequest& request,
             ServerWriter<v1::JobEvent>& stream) {
    auto changes = backend_.notifications.on_job(parse_integer<JobId>(request.job_id()).value_or(0));
    FoundJob found = readable_job(streamed_, caller, request.job_id());
    std::int64_t seen = request.after_event();
    require_argument(seen >= 0 && seen <= found.job.last_event(),
                     fmt::format("after_event must lie between 0 and {}", found.job.last_event()));
    while (!has_ended(found.job.state()) || seen < found.job.last_event()) {
      if (seen >= found.job.last_event()) await_change(context, changes);
      require_open(backend_, context);
      // Events first, so that none gets out that came after the caller's right to them had ended.
      const std::vector<v1::JobEvent> events = streamed_.events(found.id, seen);
      found = readable_job(streamed_, caller, request.job_id());
      for (const v1::JobEvent& event : events) send(stream, event);
      if (!events.empty()) seen = events.back().number();
    }
  }

  /// Gives up after a while, in case the listening connection has died in silence.
  void await_change(const ServerContext& context, Notifications::Subscription& changes) const {
    constexpr int most_seconds = 10;
    for (int second = 0; second < most_seconds && !changes.wait(backend_.stop); ++second)
      require_open(backend_, context);
  }

  /// So that the frames of a job can be fetched right after it is cancelled.
  void await_wrap_up(const ServerContext& context, JobId job) {
    using namespace std::chrono_literals;
    WrapUps wrap_ups(backend_.database, backend_.queue.policy());
    auto changes = backend_.notifications.on_job(job);
    const auto start = std::chrono::steady_clock::now();
    for (WrapUpState state; (state = wrap_ups.state_of(job)) != WrapUpState::none; changes.wait(backend_.stop)) {
      require_open(backend_, context);
      const bool held = state == WrapUpState::held;
      if (std::chrono::steady_clock::now() - start < (held ? 20s : 2s)) continue;
      throw Refusal(grpc::FAILED_PRECONDITION,
                    fmt::format("job {} has no results yet: its frames so far {}. Try again later.", job,
                                held ? "are being written" : "will be written by the next free worker"));
    }
  }

  void read_file(const ServerContext& context, const FoundJob& found, const v1::ReadResultFileRequest& request,
                 ServerWriter<v1::FileChunk>& stream) {
    const v1::JobResults listed = results_of(streamed_, found);
    const auto file = std::ranges::find(listed.files(), request.name(), &v1::ResultFile::name);
    if (file == listed.files().end()) {
      throw Refusal(grpc::NOT_FOUND, fmt::format("job {} has no file \"{}\"", found.id, shortened(request.name())));
    }
    if (request.offset() < 0 || request.offset() > file->size_bytes()) {
      throw Refusal(grpc::OUT_OF_RANGE, fmt::format("offset must lie between 0 and {}", file->size_bytes()));
    }
    v1::FileChunk chunk;
    for (std::int64_t offset = request.offset(); offset < file->size_bytes(); offset += std::ssize(chunk.data())) {
      require_open(backend_, context);
      chunk.set_data(still_stored(streamed_.read_chunk(found.id, file->name(), offset), found));
      send(stream, chunk);
    }
  }

  const Backend& backend_;
  JobStore& jobs_;
  JobStore streamed_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_job_service(const Backend& backend) {
  return std::make_unique<JobService>(backend);
}

}  // namespace epidis
