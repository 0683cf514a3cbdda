#include <pwd.h>
#include <unistd.h>

#include <nlohmann/json.hpp>

#include "tests/service/harness.h"

namespace epidis::test {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::StartsWith;

class PrivateRun : public ProgramTest {
 protected:
  /// Returns once a worker has the job.
  std::unique_ptr<Process> start_endless_run() {
    auto process = start_epidis({"run", endless_job, "--out", scratch / "endless"});
    EXPECT_TRUE(eventually([&] { return read_file(process->command().log).find("Running") != std::string::npos; }));
    return process;
  }

  void expect_quick_run_succeeds() {
    const Exit exit = epidis({"run", quick_job, "--out", out});
    EXPECT_EQ(exit.status, 0) << exit.errors;
    EXPECT_TRUE(fs::exists(out / "summary.json"));
  }

  /// Copies the programs and the job, since the checkout may be closed to other users.
  fs::path copy_programs(const std::vector<std::string>& names) {
    fs::path folder = scratch / "copy";
    fs::create_directory(folder);
    for (const std::string& name : names) fs::copy(EPIDIS_BIN_DIR / fs::path(name), folder);
    fs::copy(quick_job, folder / "quick.toml");
    return folder;
  }
};

TEST_F(PrivateRun, WritesTheResultsAndLeavesNoProcess) {
  const Exit exit = epidis({"run", quick_job, "--out", out, "--set", "output.probes_nm=[[10, 20, 30]]"});
  ASSERT_EQ(exit.status, 0) << exit.errors;
  EXPECT_THAT(processes_using(home), IsEmpty());
  EXPECT_THAT(exit.output, ContainsRegex("Al0.87Ga0.13N +100 nm +-0\\.[0-9]+ % +[0-9.]+ % +[0-9.]+°"));
  EXPECT_THAT(exit.output, HasSubstr("6.25e+08 cm^-2"));
  EXPECT_THAT(exit.output, ContainsRegex("Wafer curvature: -[0-9.]+ km"));
  EXPECT_THAT(exit.output, HasSubstr(out.string()));
  EXPECT_THAT(exit.errors, Not(HasSubstr("\x1b")));

  EXPECT_THAT(read_file(out / "lines.csv"), StartsWith("line,x_nm,y_nm,z_nm,bx_nm,by_nm,bz_nm\n1,200,200,-50,0.31"));
  EXPECT_THAT(read_file(out / "lines.csv"), ContainsRegex("0\\.31[0-9]{7}"));
  EXPECT_THAT(read_file(out / "probes.csv"),
              StartsWith("x_nm,y_nm,z_nm,sxx_MPa,syy_MPa,szz_MPa,syz_MPa,sxz_MPa,sxy_MPa\n10,20,30,"));
  EXPECT_THAT(read_file(out / "history.csv"), StartsWith("time_s,thickness_nm,temperature_K,threading_count,"));
  EXPECT_THAT(read_file(out / "history.csv"), HasSubstr("\n180,100,"));
  EXPECT_THAT(read_file(out / "history.csv"), HasSubstr(",steps,threading_a_count,"));
  EXPECT_THAT(read_file(out / "history.csv"), HasSubstr(",1,0,0,0,625000000,0,0,0,-15"));
}

TEST_F(PrivateRun, SummaryIsInTheUnitsThatItsKeysName) {
  expect_quick_run_succeeds();
  const auto summary = nlohmann::json::parse(read_file(out / "summary.json"));
  EXPECT_GT(summary.at("steps").get<int>(), 0);
  EXPECT_GT(summary.at("wall_s").get<double>(), 0);
  EXPECT_TRUE(summary.at("warnings").is_array());
  EXPECT_FALSE(summary.at("stage_times_s").empty());
  EXPECT_EQ(summary.at("threading").at("count").get<int>(), 1);
  EXPECT_NEAR(summary.at("threading").at("density_cm2").get<double>(), 6.25e8, 1);
  const auto& layer = summary.at("layers").at(0);
  EXPECT_NEAR(layer.at("thickness_nm").get<double>(), 100, 1e-6);
  EXPECT_NEAR(layer.at("misfit_percent").get<double>(), -0.3, 0.05);
  EXPECT_NEAR(layer.at("inclination_deg").at("mean").get<double>(), 7.9, 1);
  EXPECT_EQ(layer.at("inclination_deg").at("count").get<int>(), 1);
  EXPECT_TRUE(layer.at("inclination_deg").at("stderr").is_null());

  EXPECT_NEAR(summary.at("threading").at("by_type").at("a").at("density_cm2").get<double>(), 6.25e8, 1);
  EXPECT_EQ(summary.at("threading").at("by_type").at("a+c").at("count").get<int>(), 0);
  EXPECT_NEAR(layer.at("stress_MPa").get<double>(), -1520, 10);
  const auto& film = summary.at("film");
  EXPECT_NEAR(film.at("stress_MPa").get<double>(), -1520, 10);
  EXPECT_NEAR(film.at("stress_thickness_N_m").get<double>(), -152, 1);
  // Stoney's formula in SI units, for 430 um of AlN.
  EXPECT_NEAR(film.at("curvature_per_km").get<double>(), 1e3 * 6 * -152 / (470e9 * 430e-6 * 430e-6), 0.1);
  EXPECT_EQ(film.at("misfit_length_nm").get<double>(), 0);
  EXPECT_NEAR(film.at("supersaturation").get<double>(), 1, 0.01);
}

TEST_F(PrivateRun, WrittenJobReproducesTheRun) {
  ASSERT_EQ(epidis({"run", quick_job, "--set", "step.1.rate=1um/h", "--out", out}).status, 0);
  const fs::path again = scratch / "again";
  ASSERT_EQ(epidis({"run", out / "job.toml", "--out", again}).status, 0);
  for (const char* name : {"lines.csv", "history.csv", "job.toml"}) {
    EXPECT_EQ(read_file(again / name), read_file(out / name)) << name;
  }
}

TEST_F(PrivateRun, KeepsAHandwrittenJobInTheOutputFolder) {
  fs::create_directory(out);
  fs::copy(quick_job, out / "job.toml");
  for (int time = 0; time < 2; ++time) ASSERT_EQ(epidis({"run", out / "job.toml", "--out", out}).status, 0);
  EXPECT_EQ(read_file(out / "job.original.toml"), read_file(quick_job));
  EXPECT_FALSE(fs::exists(out / "job.original-2.toml"));
}

TEST_F(PrivateRun, WorksForAnOrdinaryUser) {
  const fs::path copy = copy_programs({"epidis", "epidis-server", "epidis-worker"});
  Command as_user = command(copy / "epidis", {"run", copy / "quick.toml", "--out", out});
  if (geteuid() == 0) {
    const passwd& nobody = *getpwnam("nobody");
    as_user.account = Account{nobody.pw_uid, nobody.pw_gid};
    ASSERT_EQ(chown(scratch.c_str(), nobody.pw_uid, nobody.pw_gid), 0);
    for (const fs::path& path : fs::recursive_directory_iterator(scratch)) {
      ASSERT_EQ(chown(path.c_str(), nobody.pw_uid, nobody.pw_gid), 0);
    }
  }
  const Exit exit = run(as_user);
  EXPECT_EQ(exit.status, 0) << exit.errors;
  EXPECT_TRUE(fs::exists(out / "summary.json"));
}

TEST_F(PrivateRun, WorksUnderALongHomeWithSpacesAndQuotes) {
  environment["EPIDIS_HOME"] = scratch / "Anne's \"films\", $HOME" / std::string(200, 'x');
  expect_quick_run_succeeds();
}

TEST_F(PrivateRun, IgnoresSettingsForOtherDatabasesAndProxies) {
  environment["PGPORT"] = "6";
  environment["PGOPTIONS"] = "-c no_such_setting=1";
  environment["LC_ALL"] = "xx_XX.UTF-8";
  environment["http_proxy"] = "http://localhost:0";
  expect_quick_run_succeeds();
}

TEST_F(PrivateRun, SeveralStartAtOnce) {
  const auto first = start_epidis({"run", quick_job, "--out", scratch / "first"});
  const auto second = start_epidis({"run", quick_job, "--out", scratch / "second"});
  EXPECT_EQ(finish(*first).status, 0);
  EXPECT_EQ(finish(*second).status, 0);
  EXPECT_EQ(read_file(scratch / "first/lines.csv"), read_file(scratch / "second/lines.csv"));
}

TEST_F(PrivateRun, DoesNotWaitForAnotherRun) {
  const auto endless = start_endless_run();
  expect_quick_run_succeeds();
  EXPECT_FALSE(endless->has_ended());
}

TEST_F(PrivateRun, InterruptCancelsTheJobAndLeavesNoProcess) {
  for (const int signal : {SIGINT, SIGTERM}) {
    const auto process = start_endless_run();
    process->signal(signal);
    const Exit exit = finish(*process);
    EXPECT_EQ(exit.status, 1);
    EXPECT_THAT(exit.errors, HasSubstr("cancelled"));
    EXPECT_THAT(processes_using(home), IsEmpty());
  }
}

TEST_F(PrivateRun, SigkillLeavesNoProcessAndDoesNotHoldUpTheNextRun) {
  const auto process = start_endless_run();
  ASSERT_THAT(processes_using(home), Not(IsEmpty()));
  process->signal(SIGKILL);
  ASSERT_TRUE(eventually([&] { return processes_using(home).empty(); }));
  expect_quick_run_succeeds();
  EXPECT_FALSE(fs::exists(home / "private/2"));
}

TEST_F(PrivateRun, RecoversFromSigkillWhileTheDatabaseIsMade) {
  const auto process = start_epidis({"run", endless_job, "--out", out});
  ASSERT_TRUE(eventually([&] { return fs::exists(home / "private/1/logs/postgres.log"); }));
  process->signal(SIGKILL);
  ASSERT_TRUE(eventually([&] { return processes_using(home).empty(); }));
  expect_quick_run_succeeds();
}

TEST_F(PrivateRun, GivesUpOnAWorkerThatCannotStart) {
  const fs::path copy = copy_programs({"epidis", "epidis-server"});
  write_file(copy / "epidis-worker", "#!/bin/sh\necho a library is missing >&2\nexit 127\n");
  fs::permissions(copy / "epidis-worker", fs::perms::owner_all);
  const Exit exit = run(command(copy / "epidis", {"run", quick_job, "--out", out}));
  EXPECT_EQ(exit.status, 3);
  EXPECT_THAT(exit.errors, HasSubstr("a library is missing"));
}

TEST_F(PrivateRun, FailedJobExitsWithItsReason) {
  const Exit exit = epidis({"run", failing_job, "--out", out});
  EXPECT_EQ(exit.status, 1);
  EXPECT_THAT(exit.errors, ContainsRegex("job 1 failed: .+"));
  EXPECT_FALSE(fs::exists(out / "summary.json"));
  EXPECT_THAT(read_file(out / "unfinished/summary.json"), HasSubstr("ended early"));
}

TEST_F(PrivateRun, RefusesAnUnwritableFolderBeforeItStarts) {
  write_file(scratch / "file", "");
  const Exit exit = epidis({"run", endless_job, "--out", scratch / "file/out"});
  EXPECT_EQ(exit.status, 2);
  EXPECT_THAT(exit.errors, HasSubstr("--out"));
  EXPECT_FALSE(fs::exists(home));
}

TEST_F(PrivateRun, SaysHowToFetchResultsThatItCouldNotWrite) {
  fs::create_directories(out / "lines.csv/in-the-way");
  const Exit exit = epidis({"run", quick_job, "--out", out});
  EXPECT_EQ(exit.status, 1);
  EXPECT_THAT(exit.output, HasSubstr("Al0.87Ga0.13N"));
  EXPECT_THAT(exit.errors, HasSubstr("epidis serve --data '" + (home / "private/1").string()));
  EXPECT_THAT(exit.errors, HasSubstr("epidis get 1"));
}

}  // namespace
}  // namespace epidis::test
