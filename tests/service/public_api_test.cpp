#include <grpcpp/generic/generic_stub.h>

#include <future>
#include <limits>

#include "engine/job/job_file.h"
#include "google/rpc/error_details.pb.h"
#include "google/rpc/status.pb.h"
#include "server/store/database.h"
#include "tests/service/raw_api.h"

namespace epidis::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

class PublicApi : public RawApiTest {
 protected:
  google::rpc::BadRequest refusal_of(const v1::JobSpec& bad) {
    v1::SubmitJobRequest request;
    *request.mutable_spec() = bad;
    const grpc::Status status = call(&Jobs::SubmitJob, request).status;
    EXPECT_EQ(status.error_code(), grpc::INVALID_ARGUMENT) << status.error_message();
    google::rpc::Status details;
    google::rpc::BadRequest refusal;
    EXPECT_TRUE(details.ParseFromString(status.error_details()) && details.details_size() == 1 &&
                details.details(0).UnpackTo(&refusal));
    return refusal;
  }

  /// Exchanges one message with a service for which no stub is installed.
  std::string exchange_bytes(const std::string& method, const std::string& bytes) {
    grpc::GenericStub stub(channel);
    grpc::ClientContext context;
    grpc::Slice slice(bytes);
    const grpc::ByteBuffer request(&slice, 1);
    grpc::ByteBuffer response;
    std::promise<void> done;
    stub.UnaryCall(&context, method, {}, &request, &response, [&](const grpc::Status&) { done.set_value(); });
    done.get_future().wait();
    return response.DumpToSingleSlice(&slice).ok() ? std::string(slice.begin(), slice.end()) : "";
  }

  v1::JobSpec spec = read_job_file(quick_job).spec;
};

TEST_F(PublicApi, BadJobIsRefusedWithItsKeyAndNeverQueued) {
  connect();
  spec.mutable_step(0)->set_rate(std::numeric_limits<double>::quiet_NaN());
  const auto refusal = refusal_of(spec);
  ASSERT_EQ(refusal.field_violations_size(), 1);
  EXPECT_EQ(refusal.field_violations(0).field(), "step.1.rate");
  EXPECT_NE(refusal.field_violations(0).description(), "");
  EXPECT_GT(refusal_of({}).field_violations_size(), 0);
  EXPECT_EQ(call(&Jobs::ListJobs, v1::ListJobsRequest{}).message.jobs_size(), 0);
}

TEST_F(PublicApi, ControlCharactersInANameAreRefused) {
  connect();
  for (const char control : {'\0', '\n', '\x1b'}) {
    spec.set_name(std::string("film") + control);
    const auto refusal = refusal_of(spec);
    ASSERT_EQ(refusal.field_violations_size(), 1);
    EXPECT_EQ(refusal.field_violations(0).field(), "name");
  }
}

TEST_F(PublicApi, RefusalOfAJobWithManyFaultsStillArrives) {
  connect();
  for (int layer = 0; layer < 900; ++layer) spec.add_layer()->set_thickness(-1);
  EXPECT_GT(refusal_of(spec).field_violations_size(), 1);
}

TEST_F(PublicApi, SimultaneousRetriesMakeOneJob) {
  connect();
  v1::SubmitJobRequest request;
  *request.mutable_spec() = spec;
  request.set_request_id("retried");
  std::array<std::future<std::string>, 8> ids;
  for (auto& id : ids)
    id = std::async(std::launch::async, [&] { return call(&Jobs::SubmitJob, request).message.id(); });
  const std::string first = call(&Jobs::SubmitJob, request).message.id();
  for (auto& id : ids) EXPECT_EQ(id.get(), first);
  EXPECT_EQ(call(&Jobs::ListJobs, v1::ListJobsRequest{}).message.jobs_size(), 1);
}

TEST_F(PublicApi, StoredSpecHasItsDefaults) {
  connect();
  v1::GetJobRequest request;
  request.set_job_id(submit(quick_job));
  EXPECT_FALSE(call(&Jobs::GetJob, request).message.has_spec());
  request.set_include_spec(true);
  EXPECT_EQ(call(&Jobs::GetJob, request).message.spec().numerics().refine(), 1);
}

TEST_F(PublicApi, PagesListEachJobOnceWhileMoreArrive) {
  connect();
  std::vector<std::string> submitted(4);
  for (std::string& id : submitted) id = submit(quick_job);
  std::vector<std::string> listed;
  v1::ListJobsRequest request;
  request.set_page_size(2);
  do {
    const auto page = call(&Jobs::ListJobs, request).message;
    EXPECT_EQ(page.jobs_size(), 2);
    for (const v1::Job& job : page.jobs()) listed.insert(listed.begin(), job.id());
    request.set_page_token(page.next_page_token());
    EXPECT_NE(submit(quick_job), "");
  } while (!request.page_token().empty());
  EXPECT_EQ(listed, submitted);
  request.set_page_token("made up");
  EXPECT_EQ(call(&Jobs::ListJobs, request).status.error_code(), grpc::INVALID_ARGUMENT);
}

TEST_F(PublicApi, WatchResumesWithNoGapAndNoRepeat) {
  connect();
  v1::WatchJobRequest request;
  request.set_job_id(submit(quick_job));
  const auto attempt = claim().attempt();
  ASSERT_EQ(report(attempt, 0.25), grpc::OK);
  auto live = std::async(std::launch::async, [&] { return read_all(&Jobs::WatchJob, request).message; });
  ASSERT_EQ(report(attempt, 0.5), grpc::OK);
  ASSERT_EQ(succeed(attempt, {}), grpc::OK);

  using Seen = std::vector<std::tuple<std::int64_t, v1::JobState, double>>;
  const auto seen = [](const std::vector<v1::JobEvent>& events) {
    Seen values;
    for (const v1::JobEvent& event : events) values.emplace_back(event.number(), event.state(), event.progress());
    return values;
  };
  const Seen all{{1, v1::JOB_STATE_QUEUED, 0},
                 {2, v1::JOB_STATE_RUNNING, 0},
                 {3, v1::JOB_STATE_RUNNING, 0.25},
                 {4, v1::JOB_STATE_RUNNING, 0.5},
                 {5, v1::JOB_STATE_SUCCEEDED, 1}};
  EXPECT_EQ(seen(live.get()), all);
  for (int after = 0; after <= std::ssize(all); ++after) {
    request.set_after_event(after);
    const auto replay = read_all(&Jobs::WatchJob, request);
    EXPECT_TRUE(replay.status.ok());
    EXPECT_EQ(seen(replay.message), Seen(all.begin() + after, all.end()));
  }
  request.set_after_event(6);
  EXPECT_EQ(read_all(&Jobs::WatchJob, request).status.error_code(), grpc::INVALID_ARGUMENT);
}

TEST_F(PublicApi, HeadlineNumbersComeAsAMessage) {
  connect();
  v1::GetResultsRequest request;
  request.set_job_id(submit(quick_job));
  EXPECT_EQ(call(&Jobs::GetResults, request).status.error_code(), grpc::FAILED_PRECONDITION);
  const auto worker = start_worker();
  ASSERT_TRUE(reaches(request.job_id(), "succeeded", 1));
  const v1::JobResults results = call(&Jobs::GetResults, request).message;
  ASSERT_EQ(results.summary().layers_size(), 1);
  EXPECT_NEAR(results.summary().layers(0).inclination_deg().mean(), 7.9, 1);
  EXPECT_FALSE(results.summary().layers(0).inclination_deg().has_standard_error());
  constexpr int frames = 51;
  EXPECT_EQ(results.files_size(), 11 + 2 * frames);
}

TEST_F(PublicApi, LargeFileArrivesInChunksFromAnyOffset) {
  connect();
  std::string content(5 * max_chunk_bytes + 17, '\0');
  for (std::size_t index = 0; index < content.size(); ++index) content[index] = static_cast<char>(index % 251);
  v1::ReadResultFileRequest request;
  request.set_job_id(submit(quick_job));
  request.set_name("large.bin");
  ASSERT_EQ(succeed(claim().attempt(), {{"large.bin", content}, {"empty", ""}}), grpc::OK);

  for (const std::size_t offset : {std::size_t{0}, max_chunk_bytes + 3, content.size()}) {
    request.set_offset(static_cast<std::int64_t>(offset));
    std::string received;
    for (const v1::FileChunk& chunk : read_all(&Jobs::ReadResultFile, request).message) {
      EXPECT_LE(chunk.data().size(), max_chunk_bytes);
      received += chunk.data();
    }
    EXPECT_TRUE(received == content.substr(offset)) << offset;
  }
  request.set_name("empty");
  EXPECT_EQ(read_all(&Jobs::ReadResultFile, request).status.error_code(), grpc::OUT_OF_RANGE);
  request.set_name("missing");
  EXPECT_EQ(read_all(&Jobs::ReadResultFile, request).status.error_code(), grpc::NOT_FOUND);

  ASSERT_EQ(epidis({"get", request.job_id(), "--out", out}).status, 0);
  EXPECT_TRUE(read_file(out / "large.bin") == content);
  EXPECT_EQ(read_file(out / "empty"), "");
}

TEST_F(PublicApi, HealthAndReflectionNeedNoToken) {
  connect();
  const std::string serving = "\x08\x01";
  EXPECT_EQ(exchange_bytes("/grpc.health.v1.Health/Check", ""), serving);
  const std::string list_services = "\x3a\x01*";
  EXPECT_THAT(exchange_bytes("/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo", list_services),
              AllOf(HasSubstr("epidis.v1.JobService"), HasSubstr("epidis.worker.v1.WorkerService")));
}

TEST_F(PublicApi, HealthFollowsTheDatabase) {
  connect();
  const auto job_service_is = [&](char status) {
    return eventually([&] {
      return exchange_bytes("/grpc.health.v1.Health/Check",
                            "\x0a\x14"
                            "epidis.v1.JobService") == std::string{'\x08', status};
    });
  };
  constexpr char serving = 1, not_serving = 2;
  EXPECT_TRUE(job_service_is(serving));
  Database other(connection_string() + " dbname=template1");
  other.query("ALTER DATABASE postgres ALLOW_CONNECTIONS false");
  other.query("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = 'postgres'");
  EXPECT_TRUE(job_service_is(not_serving));
  EXPECT_THAT(metrics(), HasSubstr("\nepidis_database_up 0\n"));
  other.query("ALTER DATABASE postgres ALLOW_CONNECTIONS true");
  EXPECT_TRUE(job_service_is(serving));
}

}  // namespace
}  // namespace epidis::test
