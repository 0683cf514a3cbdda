#include <fmt/core.h>
#include <google/protobuf/util/message_differencer.h>

#include <algorithm>
#include <limits>

#include "engine/job/build_problem.h"
#include "epidis/v1/job_service.grpc.pb.h"
#include "google/rpc/error_details.pb.h"
#include "google/rpc/status.pb.h"
#include "server/api/services.h"
#include "server/common/log.h"
#include "server/common/text.h"

namespace epidis {
namespace {

using grpc::ServerContext;
using grpc::ServerWriter;
using grpc::Status;

Refusal bad_job(const std::vector<Violation>& violations) {
  constexpr std::size_t max_detail_bytes = 2500;
  google::rpc::BadRequest request;
  for (const Violation& violation : violations) {
    if (request.ByteSizeLong() > max_detail_bytes) break;
    auto& field = *request.add_field_violations();
    field.set_field(shortened(violation.key));
    field.set_description(shortened(to_string(Violation{"", violation.cause, violation.suggestion})));
  }
  google::rpc::Status details;
  details.set_code(grpc::INVALID_ARGUMENT);
  details.set_message(shortened(to_string(violations.front())));
  details.add_details()->PackFrom(request);
  return {grpc::INVALID_ARGUMENT, details.message(), details.SerializeAsString()};
}

/// The job with its defaults filled in, so that a later release cannot change what it means.
v1::JobSpec accepted_spec(const v1::JobSpec& spec) {
  if (spec.ByteSizeLong() > max_job_bytes) {
    throw bad_job({{"", fmt::format("the job is larger than {} MiB", max_job_bytes >> 20), "Give fewer points"}});
  }
  try {
    static_cast<void>(build_problem(spec));
    return resolve(spec);
  } catch (const JobError& error) {
    throw bad_job(error.violations());
  }
}

void check_request_id(const std::string& request_id) {
  constexpr std::size_t max_length = 128;
  if (request_id.size() <= max_length && is_printable_ascii(request_id)) return;
  throw Refusal(grpc::INVALID_ARGUMENT,
                fmt::format("request_id takes up to {} printable ASCII characters", max_length));
}

int page_size(const v1::ListJobsRequest& request) {
  constexpr int usual = 100;
  constexpr int most = 1000;
  if (request.page_size() < 0) throw Refusal(grpc::INVALID_ARGUMENT, "page_size is negative");
  return request.page_size() == 0 ? usual : std::min(request.page_size(), most);
}

/// A page token is the id of the last job listed, so jobs that arrive meanwhile do not shift the pages.
JobId page_start(const v1::ListJobsRequest& request) {
  if (request.page_token().empty()) return std::numeric_limits<JobId>::max();
  if (const auto id = parse_integer<JobId>(request.page_token())) return *id;
  throw Refusal(grpc::INVALID_ARGUMENT, "page_token did not come from ListJobs");
}

std::vector<v1::JobState> wanted_states(const v1::ListJobsRequest& request) {
  std::vector<v1::JobState> states;
  for (const int number : request.states()) {
    const auto state = parse_state(state_name(static_cast<v1::JobState>(number)));
    if (!state) throw Refusal(grpc::INVALID_ARGUMENT, fmt::format("states holds {}, which is no state", number));
    states.push_back(*state);
  }
  return states;
}

class JobService final : public v1::JobService::Service {
 public:
  explicit JobService(const Backend& backend) : backend_(backend), jobs_(backend.jobs) {}

  Status SubmitJob(ServerContext* context, const v1::SubmitJobRequest* request, v1::Job* job) override {
    return answer(backend_, *context, TokenRole::client, "SubmitJob", [&] { *job = submit(*request); });
  }

  Status GetJob(ServerContext* context, const v1::GetJobRequest* request, v1::Job* job) override {
    return answer(backend_, *context, TokenRole::client, "GetJob", [&] {
      Found found = find(request->job_id());
      if (request->include_spec()) *found.job.mutable_spec() = jobs_.spec(found.id);
      *job = std::move(found.job);
    });
  }

  Status ListJobs(ServerContext* context, const v1::ListJobsRequest* request, v1::ListJobsResponse* page) override {
    return answer(backend_, *context, TokenRole::client, "ListJobs", [&] { *page = list(*request); });
  }

  Status WatchJob(ServerContext* context, const v1::WatchJobRequest* request,
                  ServerWriter<v1::JobEvent>* stream) override {
    return answer(backend_, *context, TokenRole::client, "WatchJob", [&] { watch(*context, *request, *stream); });
  }

  Status CancelJob(ServerContext* context, const v1::CancelJobRequest* request, v1::Job* job) override {
    return answer(backend_, *context, TokenRole::client, "CancelJob", [&] {
      jobs_.cancel(find(request->job_id()).id);
      *job = find(request->job_id()).job;
    });
  }

  Status GetResults(ServerContext* context, const v1::GetResultsRequest* request, v1::JobResults* reply) override {
    return answer(backend_, *context, TokenRole::client, "GetResults",
                  [&] { *reply = results(find(request->job_id())); });
  }

  Status ReadResultFile(ServerContext* context, const v1::ReadResultFileRequest* request,
                        ServerWriter<v1::FileChunk>* stream) override {
    return answer(backend_, *context, TokenRole::client, "ReadResultFile", [&] { read_file(*request, *stream); });
  }

 private:
  struct Found {
    JobId id = 0;
    v1::Job job;
  };

  Found find(const std::string& text) {
    const auto id = parse_integer<JobId>(text);
    auto job = id ? jobs_.find(*id) : std::nullopt;
    if (!job) throw Refusal(grpc::NOT_FOUND, fmt::format("there is no job \"{}\"", escaped(text)));
    return {*id, std::move(*job)};
  }

  v1::Job submit(const v1::SubmitJobRequest& request) {
    check_request_id(request.request_id());
    const v1::JobSpec spec = accepted_spec(request.spec());
    const Submission submission = jobs_.submit(spec, request.request_id());
    if (submission.is_new) {
      log_info(fmt::format("job {} submitted", submission.id));
      backend_.metrics.job_submitted();
    } else if (!google::protobuf::util::MessageDifferencer::Equals(spec, jobs_.spec(submission.id))) {
      throw Refusal(grpc::ALREADY_EXISTS,
                    fmt::format("job {} has the same request id but another spec. Use a new id.", submission.id));
    }
    return jobs_.find(submission.id).value();
  }

  v1::ListJobsResponse list(const v1::ListJobsRequest& request) {
    const int size = page_size(request);
    // One more than asked for tells whether another page follows.
    std::vector<v1::Job> jobs = jobs_.list(page_start(request), wanted_states(request), size + 1);
    v1::ListJobsResponse page;
    if (std::ssize(jobs) > size) {
      jobs.pop_back();
      page.set_next_page_token(jobs.back().id());
    }
    page.mutable_jobs()->Add(jobs.begin(), jobs.end());
    return page;
  }

  void watch(const ServerContext& context, const v1::WatchJobRequest& request, ServerWriter<v1::JobEvent>& stream) {
    const auto [id, job] = find(request.job_id());
    std::int64_t seen = request.after_event();
    if (seen < 0 || seen > job.last_event()) {
      throw Refusal(grpc::INVALID_ARGUMENT, fmt::format("after_event must lie between 0 and {}", job.last_event()));
    }
    auto changes = backend_.notifications.on_job(id);
    bool ended = has_ended(job.state()) && seen == job.last_event();
    while (!ended) {
      require_open(backend_, context);
      const std::vector<v1::JobEvent> events = jobs_.events(id, seen);
      if (events.empty()) changes.wait(backend_.stop);
      for (const v1::JobEvent& event : events) {
        send(stream, event);
        seen = event.number();
        ended = has_ended(event.state()) && seen >= job.last_event();
      }
    }
  }

  v1::JobResults results(const Found& found) {
    if (auto results = jobs_.results(found.id)) return std::move(*results);
    throw Refusal(grpc::FAILED_PRECONDITION,
                  fmt::format("job {} has no results: its state is {}", found.id, state_name(found.job.state())));
  }

  void read_file(const v1::ReadResultFileRequest& request, ServerWriter<v1::FileChunk>& stream) {
    const Found found = find(request.job_id());
    const v1::JobResults listed = results(found);
    const auto file = std::ranges::find(listed.files(), request.name(), &v1::ResultFile::name);
    if (file == listed.files().end()) {
      throw Refusal(grpc::NOT_FOUND, fmt::format("job {} has no file \"{}\"", found.id, escaped(request.name())));
    }
    if (request.offset() < 0 || request.offset() > file->size_bytes()) {
      throw Refusal(grpc::OUT_OF_RANGE, fmt::format("offset must lie between 0 and {}", file->size_bytes()));
    }
    v1::FileChunk chunk;
    for (std::int64_t offset = request.offset(); offset < file->size_bytes(); offset += std::ssize(chunk.data())) {
      chunk.set_data(jobs_.read_chunk(found.id, file->name(), offset));
      send(stream, chunk);
    }
  }

  template <typename Message>
  static void send(ServerWriter<Message>& stream, const Message& message) {
    if (!stream.Write(message)) throw Refusal(grpc::CANCELLED, "the caller has left");
  }

  const Backend& backend_;
  JobStore& jobs_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_job_service(const Backend& backend) {
  return std::make_unique<JobService>(backend);
}

}  // namespace epidis
