#include <cmath>

#include "tests/service/lab.h"

namespace epidis::test {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

class Sweeps : public LabTest {
 protected:
  static Arguments detached(Arguments options) {
    options.insert(options.begin(), {"sweep", quick_job, "--detach"});
    return options;
  }

  /// Stands in for the engine on the next job, with a stress that the test chooses.
  void finish_next(const std::function<double(const v1::JobSpec&)>& stress) {
    const worker::v1::Assignment assignment = claim();
    worker::v1::Outcome outcome;
    *outcome.mutable_attempt() = assignment.attempt();
    v1::Summary& summary = *outcome.mutable_success()->mutable_summary();
    summary.add_layers();
    summary.add_layers()->set_stress_mpa(stress(assignment.spec()));
    ASSERT_EQ(finish_attempt(outcome, {}), grpc::OK);
  }
};

TEST_F(Sweeps, PrivateSweepAgreesWithItsJobsRunAlone) {
  const Arguments job{endless_job, "--set", "step.1.thickness=2nm", "--set", "physics.bulk_climb=false"};
  Arguments sweep{"sweep", "--vary", "step.1.rate=1um/h,2000nm/h", "--seeds", "3", "--files", "--workers", "1",
                  "--out", out};
  sweep.insert(sweep.begin() + 1, job.begin(), job.end());
  const json table = json_as("", sweep).at("table");
  EXPECT_EQ(table.at("units").at("step.1.rate"), "um/h");
  ASSERT_EQ(table.at("rows").size(), 2);
  const json row = table.at("rows").at(1);
  EXPECT_EQ(row.at("values").at("step.1.rate"), 2);

  const auto layer_in = [](const fs::path& folder) {
    return json::parse(read_file(folder / "summary.json")).at("layers").at(0);
  };
  std::vector<double> angles;
  for (const char* folder : {"row-2-seed-1", "row-2-seed-2", "row-2-seed-3"}) {
    angles.push_back(layer_in(out / folder).at("projected_inclination_deg").at("mean"));
  }
  const double mean = (angles[0] + angles[1] + angles[2]) / 3;
  const double error = std::hypot(angles[0] - mean, angles[1] - mean, angles[2] - mean) / std::sqrt(6);
  ASSERT_GT(error, 1e-3);
  const json statistic = row.at("quantities").at("layers.1.projected_inclination_deg");
  EXPECT_NEAR(statistic.at("mean").get<double>(), mean, 1e-12);
  EXPECT_NEAR(statistic.at("stderr").get<double>(), error, 1e-12);
  EXPECT_THAT(read_file(out / "table.csv"), HasSubstr(fmt::format(",{:.12g},{:.12g},3,", mean, error)));

  Arguments alone{"run", "--set", "seed=3", "--out", scratch / "alone"};
  alone.insert(alone.begin() + 1, job.begin(), job.end());
  json_as("", alone);
  EXPECT_EQ(read_file(scratch / "alone/lines.csv"), read_file(out / "row-2-seed-3/lines.csv"));
}

TEST_F(Sweeps, TableFollowsTheGridAndCountsOnlyJobsThatSucceeded) {
  open_lab();
  const Arguments sweep =
      detached({"--vary", "step.1.temperature=1300K:1400K:3", "--with", "name=\"=cold\",-b,\"c,d\"", "--vary",
                "step.1.thickness=10nm,0.02um", "--seeds", "2,4", "--request-id", "once"});
  const std::string id = json_as(alice, sweep).at("id");
  EXPECT_EQ(json_as(alice, sweep).at("id"), id);
  expect_refusal(alice, detached({"--seeds", "3", "--request-id", "once"}), "the same request id");
  // A large mean beside the scatter, on which a sum of squares would lose every digit.
  const auto stress = [](const v1::JobSpec& spec) {
    return 1e9 + spec.step(0).temperature(0) + spec.step(0).thickness() + static_cast<double>(spec.seed());
  };
  for (int job = 0; job < 9; ++job) finish_next(stress);
  EXPECT_EQ(json_as(alice, {"status", "--sweep", id}).at("progress"), 0.75);
  expect_refusal(alice, {"delete", "--sweep", id}, "has not ended");
  EXPECT_EQ(json_as(alice, {"cancel", "--sweep", id}).at("jobs").at("cancelled"), 3);

  EXPECT_EQ(as(alice, {"table", id, "--csv", "--quantity", "Top.stress_mpa"}).output,
            "step.1.temperature (K),name,step.1.thickness "
            "(nm),succeeded,top.stress_MPa,top.stress_MPa_stderr,top.stress_MPa_count\n"
            "1300,'=cold,10,2,1000001313,1,2\n1300,'=cold,20,2,1000001323,1,2\n"
            "1350,'-b,10,2,1000001363,1,2\n1350,'-b,20,2,1000001373,1,2\n"
            "1400,\"c,d\",10,1,1000001412,,1\n1400,\"c,d\",20,0,,,0\n");
  expect_refusal(alice, {"table", id, "--quantity", "film.stres_MPa"}, "Did you mean \"stress_MPa\"?");
  expect_refusal(alice, {"watch", "--sweep", id}, "ended with 9 succeeded, 3 cancelled", 1);
  json_as(alice, {"delete", "1"});
  EXPECT_EQ(json_as(alice, {"table", id}).at("rows").at(0).at("job_ids"), json::array({nullptr, "2"}));
  json_as(alice, {"delete", "--sweep", id});
  EXPECT_THAT(listed_for(alice), IsEmpty());
}

TEST_F(Sweeps, BadGridIsRefusedWholeWithItsCause) {
  open_lab();
  const std::map<Arguments, std::string> mistakes{
      {{"--vary", "step.1.rate=1um/h,-2um/h"}, "(at step.1.rate=-2um/h)"},
      {{"--vary", "step.1.rat=1um/h"}, "--vary: step.1.rat: "},
      {{"--vary", "step.1.rate=1um/h,"}, "a value is missing"},
      {{"--vary", "step.1.rate=1um/h:2K:3"}, "cannot be converted"},
      {{"--vary", "seed=1,2", "--seeds", "2"}, "varies seed twice"},
      {{"--with", "seed=1,2"}, "has none to move with"},
      {{"--vary", "seed=1,2", "--with", "name=a"}, "has 1 values, but the one that it moves with has 2"},
      {{"--seeds", "1-3,2"}, "the seed 2 is given twice"},
      {{"--seeds", "0"}, "is not a count"},
      {{"--seeds", "1-9000000000000000000"}, "is not a count"},
      {{"--vary", "cell.size=1um:2um:9000", "--seeds", "9000"}, "the sweep has 81000000 jobs, and the limit is 10000"},
      {{}, "needs --vary or --seeds"}};
  for (const auto& [options, words] : mistakes) expect_refusal(alice, detached(options), words);
  expect_refusal(alice, {"sweep", quick_job, "--seeds", "2", "--quantity", "angle", "--out", out}, "is no quantity");
  EXPECT_THAT(listed_for(alice), IsEmpty());
}

using Continuing = LabTest;

TEST_F(Continuing, NewStepsFollowTheOldAndMistakesPointIntoTheirFile) {
  open_lab();
  const std::string id = submit_as(alice, {"--share", "bob"});
  const fs::path steps = scratch / "more.toml";
  write_file(steps, "[[step]]\nduration = '1 s'\n");
  expect_refusal(bob, {"continue", id, steps}, "only a job that succeeded");
  const auto worker = start_worker();
  ASSERT_TRUE(reaches(id, "succeeded", 1));
  const json made = json_as(bob, {"continue", id, steps});
  EXPECT_EQ(made.at("owner"), "bob");
  EXPECT_EQ(made.at("continued_job_id"), id);
  const v1::JobSpec spec = JobClient(endpoint_for(bob)).spec(made.at("id"));
  ASSERT_EQ(spec.step_size(), 2);
  EXPECT_EQ(spec.step(1).duration(), 1);
  expect_refusal(bob, {"continue", id, steps, "--set", "seed=2"}, "seed: a job that is continued keeps this");
  write_file(steps, "[[step]]\ngrow = 'Unobtainium'\nthickness = '1 nm'\nrate = '1 um/h'\n");
  expect_refusal(bob, {"continue", id, steps}, "more.toml:2: step.1.grow");
}

}  // namespace
}  // namespace epidis::test
