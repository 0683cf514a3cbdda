#include <future>
#include <limits>
#include <set>

#include "tests/service/raw_api.h"

namespace epidis::test {
namespace {

class WorkerApi : public RawApiTest {
 protected:
  grpc::StatusCode save(const worker::v1::Attempt& attempt, std::string_view bytes, std::int64_t announced_size) {
    Workers stub(channel);
    CallContext context(worker_token, std::chrono::seconds(60), {});
    worker::v1::SaveCheckpointResponse response;
    const auto upload = stub.SaveCheckpoint(context.get(), &response);
    worker::v1::SaveCheckpointRequest request;
    *request.mutable_head()->mutable_attempt() = attempt;
    request.mutable_head()->mutable_checkpoint()->set_size_bytes(announced_size);
    upload->Write(request);
    for (const std::string_view chunk : split_into_chunks(bytes)) {
      request.mutable_checkpoint_part()->set_data(std::string(chunk));
      upload->Write(request);
    }
    upload->WritesDone();
    return upload->Finish().error_code();
  }

  Reply<std::string> read_checkpoint(const worker::v1::Attempt& attempt) {
    Workers stub(channel);
    CallContext context(worker_token, std::chrono::seconds(60), {});
    worker::v1::ReadCheckpointRequest request;
    *request.mutable_attempt() = attempt;
    const auto download = stub.ReadCheckpoint(context.get(), request);
    Reply<std::string> reply;
    for (worker::v1::CheckpointPart part; download->Read(&part);) reply.message += part.data();
    reply.status = download->Finish();
    return reply;
  }
};

TEST_F(WorkerApi, EachJobGoesToOneWorker) {
  connect();
  std::array<std::future<std::string>, 12> claims;
  for (auto& job : claims) job = std::async(std::launch::async, [&] { return claim().attempt().job_id(); });
  std::multiset<std::string> submitted;
  while (submitted.size() < claims.size()) submitted.insert(submit(quick_job));
  std::multiset<std::string> claimed;
  for (auto& job : claims) claimed.insert(job.get());
  EXPECT_EQ(claimed, submitted);
  EXPECT_FALSE(call(&Workers::ClaimJob, worker::v1::ClaimJobRequest{}).message.has_assignment());
}

TEST_F(WorkerApi, StaleAttemptCanWriteNothing) {
  connect({"--lease", "1"});
  const std::string id = submit(quick_job);
  const auto stale = claim().attempt();
  ASSERT_TRUE(reaches(id, "queued", 1));
  stop_service();
  connect();
  const auto current = claim().attempt();

  worker::v1::RenewLeaseRequest renewal;
  *renewal.mutable_attempt() = stale;
  EXPECT_EQ(call(&Workers::RenewLease, renewal).status.error_code(), grpc::ABORTED);
  EXPECT_EQ(report(stale, 0.5), grpc::ABORTED);
  EXPECT_EQ(succeed(stale, {{"who", "stale"}}), grpc::ABORTED);
  worker::v1::Outcome outcome;
  *outcome.mutable_attempt() = stale;
  outcome.mutable_failure()->set_reason("stale");
  EXPECT_EQ(finish_attempt(outcome, {}), grpc::ABORTED);
  outcome.mutable_hand_back();
  EXPECT_EQ(finish_attempt(outcome, {}), grpc::ABORTED);
  outcome.mutable_crash();
  EXPECT_EQ(finish_attempt(outcome, {}), grpc::ABORTED);
  outcome.mutable_wrap_up();
  EXPECT_EQ(finish_attempt(outcome, {}), grpc::ABORTED);
  EXPECT_EQ(save(current, "current", 7), grpc::OK);
  EXPECT_EQ(save(stale, "stale", 5), grpc::ABORTED);
  EXPECT_EQ(read_checkpoint(stale).status.error_code(), grpc::ABORTED);
  EXPECT_EQ(read_checkpoint(current).message, "current");
  EXPECT_EQ(status(id).progress, 0);

  EXPECT_EQ(succeed(current, {{"who", "current"}}), grpc::OK);
  EXPECT_EQ(succeed(current, {{"who", "twice"}}), grpc::ABORTED);
  ASSERT_EQ(epidis({"get", id, "--out", out}).status, 0);
  EXPECT_EQ(read_file(out / "who"), "current");
}

TEST_F(WorkerApi, OnlyAWholeCheckpointReplacesTheLast) {
  connect({"--lease", "600"});
  const std::string id = submit(quick_job);
  const auto attempt = claim().attempt();
  std::string large;
  while (large.size() < 5 * max_chunk_bytes / 2) large += std::to_string(large.size()) + '\0';
  ASSERT_EQ(save(attempt, "first", 5), grpc::OK);
  ASSERT_EQ(save(attempt, large, std::ssize(large)), grpc::OK);
  EXPECT_EQ(save(attempt, "cut short", 100), grpc::INVALID_ARGUMENT);
  EXPECT_EQ(save(attempt, "too long", 3), grpc::INVALID_ARGUMENT);
  EXPECT_EQ(save(attempt, "huge", std::int64_t{1} << 40), grpc::RESOURCE_EXHAUSTED);
  EXPECT_TRUE(read_checkpoint(attempt).message == large);
}

TEST_F(WorkerApi, JobOfASilentWorkerSucceedsOnAnother) {
  connect({"--lease", "2"});
  const std::string id = submit(quick_job);
  ASSERT_EQ(claim().attempt().job_id(), id);
  const auto worker = start_worker();
  EXPECT_TRUE(reaches(id, "succeeded", 2));
}

TEST_F(WorkerApi, ReasonWithControlCharactersStaysText) {
  connect();
  const std::string id = submit(quick_job);
  worker::v1::Outcome outcome;
  *outcome.mutable_attempt() = claim().attempt();
  outcome.mutable_failure()->set_reason(std::string("it's\x1b[2J") + '\0' + "over");
  ASSERT_EQ(finish_attempt(outcome, {}), grpc::OK);
  EXPECT_EQ(status(id).reason, "it's\\x1b[2J\\x00over");
}

TEST_F(WorkerApi, OutlookIsCheckedAndShowsOnlyWhileTheJobRuns) {
  connect({"--lease", "600"});
  v1::GetJobRequest get;
  get.set_job_id(submit(quick_job));
  worker::v1::ReportProgressRequest request;
  *request.mutable_attempt() = claim().attempt();
  for (const double bad : {-1.0, std::numeric_limits<double>::infinity()}) {
    request.mutable_outlook()->set_time_left_s(bad);
    EXPECT_EQ(call(&Workers::ReportProgress, request).status.error_code(), grpc::INVALID_ARGUMENT);
  }
  request.mutable_outlook()->set_time_left_s(90);
  request.mutable_outlook()->set_stall("\x1b" + std::string(2000, 'x'));
  ASSERT_TRUE(call(&Workers::ReportProgress, request).status.ok());
  v1::Job job = call(&Jobs::GetJob, get).message;
  EXPECT_EQ(job.time_left_s(), 90);
  EXPECT_EQ(job.stall(), "\\x1b" + std::string(999, 'x'));
  EXPECT_FALSE(job.has_frame());

  request.mutable_frame()->set_thickness_nm(7);
  ASSERT_TRUE(call(&Workers::ReportProgress, request).status.ok());
  ASSERT_EQ(epidis({"cancel", job.id()}).status, 0);
  job = call(&Jobs::GetJob, get).message;
  EXPECT_FALSE(job.has_time_left_s());
  EXPECT_EQ(job.stall(), "");
  EXPECT_EQ(job.frame().SerializeAsString(), request.frame().SerializeAsString());
}

TEST_F(WorkerApi, BadWritesChangeNothing) {
  connect({"--lease", "600"});
  const std::string id = submit(quick_job);
  const auto attempt = claim().attempt();
  EXPECT_EQ(report(attempt, std::numeric_limits<double>::quiet_NaN()), grpc::INVALID_ARGUMENT);
  EXPECT_EQ(succeed(attempt, {{"../outside", "text"}}), grpc::INVALID_ARGUMENT);
  worker::v1::Outcome cut_short;
  *cut_short.mutable_attempt() = attempt;
  cut_short.mutable_success()->set_file_bytes(100);
  EXPECT_EQ(finish_attempt(cut_short, {{"lines.csv", "line,"}}), grpc::INVALID_ARGUMENT);
  EXPECT_EQ(status(id).state, "running");
  EXPECT_EQ(succeed(attempt, {}), grpc::OK);
}

}  // namespace
}  // namespace epidis::test
