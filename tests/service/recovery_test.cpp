#include <thread>

#include "server/common/errors.h"
#include "server/store/database.h"
#include "server/store/migrations.h"
#include "server/store/schema.h"
#include "tests/service/harness.h"

namespace epidis::test {
namespace {

using testing::HasSubstr;

class Recovery : public ServiceTest {
 protected:
  void kill_child(const std::string& program) {
    const auto child = service_child(program);
    ASSERT_TRUE(child) << program;
    kill(*child, SIGKILL);
  }

  /// Whether a job goes on beyond where it is now, on its first attempt.
  bool advances(const std::string& id) {
    const double before = status(id).progress;
    return eventually([&] { return status(id).progress > before; }) && status(id).attempts == 1;
  }
};

TEST_F(Recovery, EngineFailureEndsTheJobButNotTheWorker) {
  start_service(0);
  const auto worker = start_worker();
  const std::string id = submit(failing_job);
  const Exit exit = epidis({"watch", id});
  EXPECT_EQ(exit.status, 1);
  EXPECT_EQ(status(id).state, "failed");
  EXPECT_EQ(status(id).attempts, 1);
  EXPECT_NE(status(id).reason, "");
  EXPECT_THAT(exit.errors, HasSubstr(status(id).reason));
  EXPECT_TRUE(reaches(submit(quick_job), "succeeded", 1));
  EXPECT_FALSE(worker->has_ended());
}

TEST_F(Recovery, JobOfAKilledWorkerIsRetriedUntilItHasLostTooMany) {
  start_service(0, {"--lease", "2", "--max-lost-attempts", "2"});
  const std::string id = submit(endless_job);
  for (const int attempt : {1, 2}) {
    const auto worker = start_worker({"--checkpoint-interval", "3600"});
    ASSERT_TRUE(reaches(id, "running", attempt));
    worker->signal(SIGKILL);
  }
  const auto worker = start_worker();
  ASSERT_TRUE(reaches(id, "failed", 2));
  EXPECT_THAT(status(id).reason, HasSubstr("lost 2 of 2"));
  EXPECT_THAT(metrics(), HasSubstr("epidis_attempts_total{outcome=\"lost\"} 2\n"));
  EXPECT_TRUE(reaches(submit(quick_job), "succeeded", 1));
}

TEST_F(Recovery, WorkerHandsItsJobBackOnSigterm) {
  start_service(0, {"--lease", "3600", "--max-lost-attempts", "1"});
  const std::string id = submit(endless_job);
  const auto worker = start_worker();
  ASSERT_TRUE(advances(id));
  worker->signal(SIGTERM);
  EXPECT_EQ(finish(*worker).status, 0);
  EXPECT_EQ(status(id).state, "queued");
  EXPECT_THAT(status(id).reason, HasSubstr("handed the job back"));
}

TEST_F(Recovery, PausedWorkerDropsTheJobThatItLost) {
  start_service(0, {"--lease", "2"});
  const std::string id = submit(endless_job);
  const auto worker = start_worker();
  ASSERT_TRUE(reaches(id, "running", 1));
  worker->signal(SIGSTOP);
  EXPECT_TRUE(reaches(id, "queued", 1));
  worker->signal(SIGCONT);
  EXPECT_TRUE(reaches(id, "running", 2));
  EXPECT_THAT(read_file(worker->command().log), HasSubstr("dropped"));
}

TEST_F(Recovery, RestartKeepsJobsAndResults) {
  start_service(1);
  const std::string done = submit(quick_job);
  const std::string running = submit(endless_job);
  ASSERT_TRUE(reaches(running, "running", 1));
  stop_service();
  start_service(0);
  EXPECT_EQ(epidis({"get", done, "--out", out}).status, 0);
  EXPECT_EQ(status(running).state, "queued");
}

TEST_F(Recovery, WorkerAndWatcherOutliveAKilledService) {
  const Arguments short_lease{"--lease", "4"};
  start_service(0, short_lease);
  const auto worker = start_worker();
  const std::string id = submit(endless_job);
  const auto watch = start_epidis({"watch", id});
  ASSERT_TRUE(advances(id));
  service->signal(SIGKILL);
  ASSERT_TRUE(eventually([&] { return processes_using(data).empty(); }));
  start_service(0, short_lease);
  EXPECT_TRUE(advances(id));
  EXPECT_FALSE(watch->has_ended());
  ASSERT_EQ(epidis({"cancel", id}).status, 0);
  EXPECT_EQ(finish(*watch).status, 1);
}

TEST_F(Recovery, RunningJobOutlivesACrashOfTheServerOrTheDatabase) {
  start_service(1);
  const std::string id = submit(endless_job);
  ASSERT_TRUE(advances(id));
  for (const std::string program : {"epidis-server", "postgres"}) {
    const auto before = service_child(program);
    kill_child(program);
    ASSERT_TRUE(eventually([&] { return service_child(program) != before && status(id).state == "running"; }));
    EXPECT_TRUE(advances(id)) << program;
  }
}

TEST_F(Recovery, ServerReplacesDroppedConnections) {
  start_service(1);
  const auto server = service_child("epidis-server");
  ASSERT_TRUE(reaches(submit(quick_job), "succeeded", 1));
  const Rows dropped = Database(connection_string()).query(R"(
    SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity
    WHERE backend_type = 'client backend' AND pid <> pg_backend_pid())");
  EXPECT_GE(dropped.size(), 2);
  EXPECT_EQ(epidis({"watch", submit(quick_job)}).status, 0);
  EXPECT_EQ(service_child("epidis-server"), server);
}

using Migrations = ServiceTest;

TEST_F(Migrations, ApplyOnceWhenServersStartTogether) {
  start_service(0);
  Database database(connection_string());
  database.query("CREATE SCHEMA empty");
  const std::string in_empty_schema = connection_string() + " options=-csearch_path=empty";
  {
    std::array<std::jthread, 4> servers;
    for (std::jthread& server : servers) {
      server = std::jthread([&] {
        Database own(in_empty_schema);
        EXPECT_NO_THROW(migrate(own));
      });
    }
  }
  EXPECT_EQ(database.query("SELECT version FROM empty.schema_migrations").size(), migrations().size());
}

TEST_F(Migrations, DatabaseOfANewerReleaseIsRefused) {
  start_service(0);
  Database database(connection_string());
  database.query("INSERT INTO schema_migrations (version) VALUES (9999)");
  EXPECT_THROW(migrate(database), ServiceError);
}

}  // namespace
}  // namespace epidis::test
