#include <grpcpp/create_channel.h>

#include <future>
#include <list>
#include <random>

#include "server/common/errors.h"
#include "server/store/database.h"
#include "server/store/migrations.h"
#include "tests/service/lab.h"

namespace epidis::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

class Sharing : public LabTest {
 protected:
  void queue_jobs(const std::string& token, int count) {
    json_as(token, {"sweep", quick_job, "--seeds", std::to_string(count), "--detach"});
  }

  std::string owner_of(const worker::v1::Attempt& attempt) {
    return JobClient(endpoint_for(admin)).get(attempt.job_id()).owner();
  }

  bool finds_work() { return call(&Workers::ClaimJob, worker::v1::ClaimJobRequest{}).message.has_assignment(); }

  /// The totals that triggers keep, against a count of the jobs themselves.
  static void expect_true_totals(const std::string& database) {
    EXPECT_THAT(Database(database).query(R"(
      SELECT FROM users WHERE (queued_jobs, running_jobs, stored_bytes) <> (
        SELECT count(*) FILTER (WHERE state = 'queued'), count(*) FILTER (WHERE state = 'running'),
               coalesce(sum(jobs.stored_bytes), 0) FROM jobs WHERE owner = users.name))"),
                IsEmpty());
  }
};

TEST_F(Sharing, WorkersAreDividedByShareWhoeverCameFirst) {
  open_lab();
  json_as(admin, {"quota", "bob", "--share", "3"});
  queue_jobs(alice, 30);
  queue_jobs(bob, 30);
  std::map<std::string, int> running;
  for (int worker = 0; worker < 12; ++worker) ++running[owner_of(claim().attempt())];
  EXPECT_EQ(running, (std::map<std::string, int>{{"alice", 3}, {"bob", 9}}));
  expect_true_totals(connection_string());
}

TEST_F(Sharing, SingleWorkerTurnsToWhoeverHasUsedLess) {
  open_lab();
  queue_jobs(alice, 5);
  const auto first = claim().attempt();
  queue_jobs(bob, 5);
  Database(connection_string())
      .query("UPDATE jobs SET start_time = start_time - interval '1 hour' WHERE state = 'running'");
  ASSERT_EQ(succeed(first, {}), grpc::OK);
  EXPECT_NEAR(json_as(alice, {"whoami"}).at("user").at("recent_use_s").get<double>(), 3600, 120);
  for (const char* owner : {"bob", "bob", "bob", "bob", "bob", "alice"}) {
    const auto attempt = claim().attempt();
    EXPECT_EQ(owner_of(attempt), owner);
    ASSERT_EQ(succeed(attempt, {}), grpc::OK);
  }
}

TEST_F(Sharing, PriorityOrdersOnlyOnesOwnJobsUnlessAnAdminSetsIt) {
  open_lab();
  const std::string low = submit_as(alice, {"--priority", "-5"}), usual = submit_as(alice), urgent = submit_as(alice);
  const std::string high = submit_as(alice, {"--priority", "100"}), of_bob = submit_as(bob, {"--priority", "-100"});
  expect_refusal(alice, {"update", urgent, "--priority", "101"}, "between -100 and 100");
  EXPECT_EQ(claim().attempt().job_id(), high);
  json_as(admin, {"update", urgent, "--priority", "101"});
  for (const std::string& id : {urgent, of_bob, usual, low}) EXPECT_EQ(claim().attempt().job_id(), id);
}

TEST_F(Sharing, QuotasHoldWhenCallsComeTogether) {
  open_lab("[quota]\nmax_queued_jobs = 5\nmax_running_jobs = 2");
  const auto successes_among_twelve = [](const std::function<bool()>& attempt) {
    std::array<std::future<bool>, 12> results;
    for (auto& result : results) result = std::async(std::launch::async, attempt);
    return std::ranges::count_if(results, [](auto& result) { return result.get(); });
  };
  const auto submits = [&] {
    try {
      return !JobClient(endpoint_for(alice)).submit(quick_spec, "").id().empty();
    } catch (const UsageError&) {
      return false;
    }
  };
  EXPECT_EQ(successes_among_twelve(submits), 5);
  expect_refusal(alice, {"submit", quick_job}, "your quota of queued jobs is 5");
  expect_refusal(bob, {"sweep", quick_job, "--seeds", "6", "--detach"}, "no room for 6 more");
  EXPECT_THAT(listed_for(bob), IsEmpty());
  EXPECT_EQ(json_as(worker_token, {"queue"}).at("startable_jobs"), 2);
  EXPECT_EQ(successes_among_twelve([&] { return finds_work(); }), 2);
  json_as(admin, {"quota", "alice", "--max-running-jobs", "3"});
  EXPECT_EQ(successes_among_twelve([&] { return finds_work(); }), 1);
  EXPECT_EQ(json_as(admin, {"quota", "alice", "--reset"}).at("quota").at("max_running_jobs"), 2);
  expect_true_totals(connection_string());
}

TEST_F(Sharing, QuotasBoundStorageAndEachJobsTimeAndMemory) {
  open_lab("[quota]\nmax_stored = '1 MiB'\nmax_time = '2 h'\nmax_memory = '4 GiB'");
  expect_refusal(alice, {"submit", quick_job, "--time-limit", "3h"}, "above your quota of 7200 s");
  expect_refusal(alice, {"submit", quick_job, "--memory-limit", "5G"}, "above your quota of 4 GiB");
  const std::string id = submit_as(alice, {"--time-limit", "90min", "--request-id", "first"});
  const json options = json_as(alice, {"status", id}).at("options");
  EXPECT_EQ(options.at("time_limit_s"), 5400);
  EXPECT_EQ(options.at("memory_limit_bytes"), 4LL << 30);

  expect_refusal(alice, {"delete", id}, "has not ended");
  ASSERT_EQ(succeed(claim().attempt(), {{"large", std::string(1 << 20, 'x')}}), grpc::OK);
  expect_refusal(alice, {"submit", quick_job}, "your quota is 1 MiB");
  EXPECT_EQ(submit_as(alice, {"--request-id", "first"}), id);
  json_as(alice, {"update", id, "--keep"});
  expect_refusal(alice, {"delete", id}, "marked to be kept");
  json_as(alice, {"update", id, "--no-keep"});
  json_as(alice, {"delete", id});
  EXPECT_EQ(json_as(alice, {"whoami"}).at("user").at("stored_bytes"), 0);
  EXPECT_THAT(Database(connection_string()).query("SELECT FROM result_chunks UNION ALL SELECT FROM job_events"),
              IsEmpty());
  EXPECT_NE(submit_as(alice), id);
}

TEST_F(Sharing, RetentionTakesOnlyWhatHasEndedAndIsNotKept) {
  open_lab("retention = '1 s'");
  const std::string kept = submit_as(alice, {"--keep"}), queued = submit_as(alice);
  queue_jobs(alice, 2);
  const Arguments of_sweep = listed_for(alice, {"list", "--sweep", "1"});
  const std::string old = submit_as(alice);
  for (const std::string& id : {kept, of_sweep[0], old}) json_as(alice, {"cancel", id});
  ASSERT_TRUE(eventually([&] { return status(old).state == "unknown"; }));
  EXPECT_THAT(listed_for(alice), ElementsAre(of_sweep[0], of_sweep[1], queued, kept));
  json_as(alice, {"cancel", "--sweep", "1"});
  ASSERT_TRUE(eventually([&] { return listed_for(alice, {"sweeps"}).empty(); }));
  EXPECT_THAT(listed_for(alice), ElementsAre(queued, kept));
  expect_true_totals(connection_string());
}

TEST_F(Sharing, ListsFilterByLabelNameOwnerAndTime) {
  open_lab();
  const std::string odd = R"(µ "x", {y}\ =%_'; DROP TABLE jobs; --)";
  const std::string first =
      submit_as(alice, {"--label", "wafer=A17", "--label", "note=" + odd, "--set", "name=100% GaN"});
  const std::string second = submit_as(alice, {"--label", "wafer=A1", "--label", "empty="});
  const std::string third = submit_as(bob, {"--label", "wafer=A17", "--share", "alice"});
  Database(connection_string()).query("UPDATE jobs SET create_time = '2001-02-03 12:00Z' WHERE id = $1", {first});
  const std::map<Arguments, Arguments> expected{
      {{"list", "--label", "wafer=A17"}, {third, first}},
      {{"list", "--label", "wafer=A17", "--label", "note=" + odd}, {first}},
      {{"list", "--label", "wafer=A17", "--limit", "1"}, {third}},
      {{"list", "--label", "empty="}, {second}},
      {{"list", "--owner", "bob"}, {third}},
      {{"list", "--name", "% gan"}, {first}},
      {{"list", "--name", "_"}, {}},
      {{"list", "--since", "1d"}, {third, second}},
      {{"list", "--since", "2001-02-01", "--before", "2001-02-03T12:00:01Z"}, {first}},
      {{"list", "--state", "failed", "--state", "running"}, {}}};
  for (const auto& [list, ids] : expected) EXPECT_EQ(listed_for(alice, list), ids) << testing::PrintToString(list);
  EXPECT_EQ(json_as(alice, {"update", first, "--unlabel", "wafer", "--label", "b=2"}).at("options").at("labels"),
            (json{{"b", "2"}, {"note", odd}}));
  expect_refusal(alice, {"list", "--since", "2026-02-30"}, "is no time");
  expect_refusal(alice, {"update", first, "--label", "a b=1"}, "is no key for a label");
  Arguments crowded{"update", first};
  for (int label = 0; label < 63; ++label) crowded.push_back(fmt::format("--label=k{}=v", label));
  expect_refusal(alice, crowded, "up to 64 labels");
  EXPECT_EQ(json_as(alice, {"status", first}).at("options").at("labels").size(), 2);
}

TEST_F(Sharing, PagesHoldEachReadableJobOnceAndNoOther) {
  open_lab();
  std::mt19937 random(7);
  const std::vector<Arguments> audiences{{}, {}, {"alice"}, {"bob"}, {"everyone"}, {"alice", "everyone"}};
  std::array<JobClient, 2> owners{JobClient(endpoint_for(alice)), JobClient(endpoint_for(bob))};
  Arguments readable;
  for (int job = 0; job < 60; ++job) {
    JobClient& owner = owners.at(random() % 2);
    v1::JobOptions first;
    for (const std::string& name : audiences[random() % audiences.size()]) first.add_shared_with(name);
    const std::string id = owner.submit(quick_spec, "", first).id();
    const Arguments& last = audiences[random() % audiences.size()];
    v1::OptionsChange change;
    *change.mutable_unshare_with() = first.shared_with();
    change.mutable_share_with()->Add(last.begin(), last.end());
    owner.update(id, change);
    if (&owner == owners.data() || (!last.empty() && last[0] != "bob")) readable.insert(readable.begin(), id);
  }
  environment["EPIDIS_TOKEN"] = alice;
  for (const int size : {1, 2, 7, 100}) {
    Arguments listed;
    v1::ListJobsRequest request;
    request.set_page_size(size);
    do {
      const v1::ListJobsResponse page = call(&Jobs::ListJobs, request).message;
      for (const v1::Job& job : page.jobs()) listed.push_back(job.id());
      request.set_page_token(page.next_page_token());
    } while (!request.page_token().empty());
    EXPECT_EQ(listed, readable) << size;
  }
}

TEST_F(Sharing, EachLimitIsRefusedByNameAndSparesOtherUsers) {
  open_lab("[limits]\nmax_calls_per_second = 2\nmax_streams_per_user = 1\nmax_streams = 2\nmax_sweep_jobs = 6");
  expect_refusal(alice, {"sweep", quick_job, "--seeds", "7", "--detach"}, "the sweep has 7 jobs, and the limit is 6");
  const std::string id = submit_as(alice, {"--share", "everyone"});
  const Process of_alice(command_as(alice, {"watch", id}));
  ASSERT_TRUE(metrics_reach("epidis_open_streams 1"));
  expect_refusal(alice, {"watch", id}, "alice has 1 watches and downloads open, which is the limit");
  const Process of_bob(command_as(bob, {"watch", id}));
  ASSERT_TRUE(metrics_reach("epidis_open_streams 2"));
  expect_refusal(admin, {"watch", id}, "the server has 2 watches");

  v1::SubmitJobRequest huge;
  // Each line of a millimetre takes 80,000 nodes in this cell.
  *huge.mutable_spec() = read_job_file(endless_job, {"threading.count.a=130"}).spec;
  EXPECT_THAT(call(&Jobs::SubmitJob, huge).status.error_message(),
              HasSubstr("nodes or more, and the limit is 10 million"));
  EXPECT_EQ(epidis({"check", endless_job, "--set", "threading.count.a=120"}).status, 0);
  huge.mutable_spec()->set_name(std::string(max_job_bytes, 'x'));
  EXPECT_THAT(call(&Jobs::SubmitJob, huge).status.error_message(), HasSubstr("larger than 32 MiB"));
  huge.mutable_spec()->set_name(std::string(max_message_bytes, 'x'));
  EXPECT_EQ(call(&Jobs::SubmitJob, huge).status.error_code(), grpc::RESOURCE_EXHAUSTED);

  grpc::Status last;
  for (int calls = 0; calls < 1000 && last.ok(); ++calls) last = call(&Jobs::GetQueue, v1::GetQueueRequest{}).status;
  EXPECT_THAT(last.error_message(), HasSubstr("admin is making more than 2 calls a second"));
  EXPECT_THAT(listed_for(bob), ElementsAre(id));
  // The commands wait as long as the server asks.
  EXPECT_THAT(listed_for(admin), ElementsAre(id));
}

TEST_F(Sharing, WatcherWhoReadsNothingHoldsUpNoOneAndMissesNothing) {
  open_lab();
  v1::WatchJobRequest request;
  request.set_job_id(submit_as(alice));
  const auto attempt = claim().attempt();
  // Far more than the windows and buffers between server and reader hold.
  constexpr int stored_events = 400;
  Database database(connection_string());
  database.query("UPDATE jobs SET reason = repeat('x', 10000)");
  for (int event = 0; event < stored_events; ++event) ASSERT_EQ(report(attempt, 0.5), grpc::OK);
  grpc::ChannelArguments small_window;
  small_window.SetInt(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  small_window.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  Jobs stub(
      grpc::CreateCustomChannel(environment.at("EPIDIS_SERVER"), grpc::InsecureChannelCredentials(), small_window));
  std::list<CallContext> contexts;
  std::vector<std::unique_ptr<grpc::ClientReader<v1::JobEvent>>> stalled;
  // More than the server has connections to its database.
  while (stalled.size() < 24)
    stalled.push_back(stub.WatchJob(contexts.emplace_back(alice, std::nullopt, std::stop_token()).get(), request));
  ASSERT_TRUE(metrics_reach("epidis_open_streams 24"));

  ASSERT_EQ(succeed(attempt, {}), grpc::OK);
  EXPECT_EQ(read_all(&Jobs::WatchJob, request).message.size(), stored_events + 3);
  EXPECT_TRUE(metrics_reach("epidis_open_streams 24"));
  std::int64_t number = 0;
  for (v1::JobEvent event; stalled.front()->Read(&event);) ASSERT_EQ(event.number(), ++number);
  EXPECT_EQ(number, stored_events + 3);
}

TEST_F(Sharing, JobsFromBeforeThereWereUsersBelongToTheAdmin) {
  open_lab();
  Database(connection_string()).query("CREATE SCHEMA first");
  const std::string first_schema = connection_string() + " options=-csearch_path=first";
  Database(first_schema).transact([&](Transaction& transaction) {
    transaction.run_script(migrations().front().sql);
    transaction.run_script(R"(
      CREATE TABLE schema_migrations (version integer PRIMARY KEY); INSERT INTO schema_migrations VALUES (1);
      INSERT INTO jobs (name, request_id) VALUES ('done', 'old'), ('waiting', NULL);
      UPDATE jobs SET state = 'succeeded', progress = 1, start_time = now() - interval '7 s' WHERE id = 1;
      INSERT INTO job_results VALUES (1, ''); INSERT INTO result_chunks VALUES (1, 'lines.csv', 0, 'stored'))");
    transaction.query("INSERT INTO job_specs SELECT id, $1 FROM jobs", {Bytes{quick_spec.SerializeAsString()}});
  });
  const auto [server, address] = start_server("", first_schema);
  environment["EPIDIS_SERVER"] = address;
  const json done = json_as(admin, {"status", "1"});
  EXPECT_EQ(done.at("owner"), "admin");
  EXPECT_EQ(done.at("run_time_s"), 7);
  EXPECT_EQ(done.at("stored_bytes"), quick_spec.ByteSizeLong() + 6);
  expect_true_totals(first_schema);
  EXPECT_EQ(as(admin, {"get", "1", "--out", out}).status, 0);
  EXPECT_EQ(read_file(out / "lines.csv"), "stored");
  expect_refusal(admin, {"submit", quick_job, "--request-id", "old", "--set", "seed=9"},
                 "job 1 has the same request id");
  const auto worker = start_worker();
  EXPECT_TRUE(reaches("2", "succeeded", 1));
}

}  // namespace
}  // namespace epidis::test
