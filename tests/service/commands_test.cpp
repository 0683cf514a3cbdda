#include <nlohmann/json.hpp>
#include <sstream>

#include "tests/service/harness.h"

namespace epidis::test {
namespace {

using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;
using testing::MatchesRegex;

using nlohmann::json;
using Offline = ProgramTest;
using Commands = ServiceTest;

TEST_F(Offline, CheckPrintsTheStackAndTheCost) {
  const Exit exit = epidis({"check", "--set", "step.1.rate=1um/h", quick_job, "--set", "numerics.refine=2"});
  ASSERT_EQ(exit.status, 0) << exit.errors;
  EXPECT_THAT(exit.output, ContainsRegex("Al0.87Ga0.13N +100 nm +-0\\.[0-9]+ %"));
  EXPECT_THAT(exit.output, AllOf(HasSubstr("1 line"), HasSubstr("6 min 0 s"), ContainsRegex("refine +2")));
  EXPECT_FALSE(fs::exists(home));
}

TEST_F(Offline, CheckEstimatesTimeAndMemoryAndWarnsOfAJobThatCannotFinish) {
  const std::string graded = EPIDIS_SOURCE_DIR "/examples/wafers/sige-graded.toml";
  const auto quick = nlohmann::json::parse(epidis({"check", quick_job, "--json"}).output);
  const auto vast = nlohmann::json::parse(epidis({"check", graded, "--json"}).output);
  for (const char* key : {"estimated_s", "estimated_bytes"}) {
    EXPECT_GT(quick.at("cost").at(key).get<double>(), 0);
    EXPECT_GT(vast.at("cost").at(key).get<double>(), quick.at("cost").at(key).get<double>());
  }
  EXPECT_THAT(vast.at("warnings").dump(), HasSubstr("unlikely to finish"));
  const Exit exit = epidis({"check", graded});
  EXPECT_EQ(exit.status, 0);
  EXPECT_THAT(exit.output,
              AllOf(ContainsRegex("processor time +roughly [0-9]"), ContainsRegex("memory +roughly [0-9]+ MB"),
                    HasSubstr("Warning: The job is unlikely to finish")));
}

TEST_F(Offline, BadJobIsRefusedWithFileLineAndKey) {
  const fs::path job = scratch / "bad.toml";
  write_file(job, "[cell]\nsize = \"400 nm\"\n[substrate]\nmaterial = \"Cheese\"\n");
  for (const Arguments& arguments : {Arguments{"check", job}, {"submit", job}, {"run", job, "--out", out}}) {
    const Exit exit = epidis(arguments);
    EXPECT_EQ(exit.status, 2) << arguments[0];
    EXPECT_THAT(exit.errors, AllOf(HasSubstr("bad.toml:4"), HasSubstr("substrate.material"), HasSubstr("Cheese")));
    EXPECT_EQ(exit.output, "");
  }
  EXPECT_FALSE(fs::exists(home));
  EXPECT_FALSE(fs::exists(out));
}

TEST_F(Offline, BadUsageExitsWithTwo) {
  const std::vector<Arguments> mistakes{{},
                                        {"frobnicate"},
                                        {"run"},
                                        {"check", scratch / "missing.toml"},
                                        {"check", quick_job, "--set", "numerics.refin=2"},
                                        {"list", "--state", "sleeping"},
                                        {"status", "\xff"},
                                        {"new", "--example", "cheese"},
                                        {"new", "gan-on-si"},
                                        {"materials", "AlGaN"},
                                        {"completion", "cmd"},
                                        {"serve", "--data", out, "--workers", "-1"}};
  for (const Arguments& arguments : mistakes) {
    const Exit exit = epidis(arguments);
    EXPECT_EQ(exit.status, 2) << testing::PrintToString(arguments);
    EXPECT_NE(exit.errors, "");
  }
}

TEST_F(Offline, MisspeltCommandOrExampleGetsTheNearestOne) {
  EXPECT_THAT(epidis({"chek", quick_job}).errors, HasSubstr("Did you mean \"check\"?"));
  EXPECT_THAT(epidis({"new", "--example", "gan_on_si"}).errors, HasSubstr("Did you mean \"gan-on-si\"?"));
}

TEST_F(Offline, EveryProgramHasHelpAndAVersion) {
  for (const std::string program : {"epidis", "epidis-server", "epidis-worker"}) {
    const Exit help = run(command(program, {"--help"}));
    EXPECT_EQ(help.status, 0);
    EXPECT_THAT(help.output, HasSubstr("EPIDIS_"));
    EXPECT_EQ(run(command(program, {"--version"})).output, program + " " EPIDIS_VERSION "\n");
  }
}

TEST_F(Offline, FileFromWindowsGivesTheCleanResultAndSaysHowItWasRead) {
  const fs::path clean = scratch / "clean.toml", typed = scratch / "typed.toml";
  write_file(clean, "name = 'Zoë'\ntemperature = '293.65 K'\n[cell]\nsize = '400 nm'\n[substrate]\nmaterial = 'GaN'\n");
  write_file(
      typed,
      "Name='Zo\xeb'\r\nTemperature='20,5 \xb0\x43'\r\n[Cell]\r\nSize='0,4\xa0\xb5m'\r\n[Substrate]\r\nMaterial='GAN'");
  const Exit exit = epidis({"check", typed, "--json"});
  EXPECT_EQ(exit.status, 0);
  EXPECT_EQ(exit.output, epidis({"check", clean, "--json"}).output);
  EXPECT_THAT(exit.errors, HasSubstr("read as Windows-1252"));
}

TEST_F(Offline, CheckAndItsRefusalsComeAsJson) {
  const json checked = json::parse(epidis({"check", quick_job, "--json", "--set", "step.1.rate=1um/h"}).output);
  EXPECT_EQ(checked.at("layers").at(0).at("material"), "Al0.87Ga0.13N");
  EXPECT_NEAR(checked.at("layers").at(0).at("misfit_percent").get<double>(), -0.325, 0.005);
  EXPECT_DOUBLE_EQ(checked.at("cost").at("duration_s").get<double>(), 360);

  const fs::path job = scratch / "bad\xff.toml";
  write_file(job, "[cell]\nsise = '400 nm'\n");
  const Exit exit = epidis({"check", job, "--json"});
  EXPECT_EQ(exit.status, 2);
  EXPECT_EQ(json::parse(exit.output).at("violations"), json::array({{{"file", (scratch / "bad\ufffd.toml").string()},
                                                                     {"line", 2},
                                                                     {"key", "cell.sise"},
                                                                     {"cause", "unknown key"},
                                                                     {"suggestion", "Did you mean \"size\"?"}}}));
  EXPECT_THAT(json::parse(epidis({"check", "--json"}).output).at("error").get<std::string>(), HasSubstr("JOB"));
}

TEST_F(Offline, NewWritesEveryExampleAndReplacesNothing) {
  const fs::path folder = EPIDIS_SOURCE_DIR "/examples";
  const json examples = json::parse(epidis({"new", "--list", "--json"}).output);
  EXPECT_GE(examples.size(), 6);
  for (const json& example : examples) {
    const std::string name = example.at("example");
    EXPECT_NE(example.at("description"), "");
    EXPECT_EQ(epidis({"new", scratch / name, "--example", name}).status, 0);
    EXPECT_EQ(read_file(scratch / name), read_file(folder / (name + ".toml")));
  }
  EXPECT_EQ(epidis({"new"}).output, read_file(folder / "algan-on-aln.toml"));
  EXPECT_EQ(epidis({"new", scratch / "gan-on-si"}).status, 2);
  EXPECT_EQ(read_file(scratch / "gan-on-si"), read_file(folder / "gan-on-si.toml"));
}

TEST_F(Offline, MaterialsShowsConstantsWithTheirSources) {
  EXPECT_THAT(epidis({"materials"}).output,
              AllOf(ContainsRegex("AlN +wurtzite"), ContainsRegex("sapphire +hexagonal")));
  EXPECT_THAT(epidis({"materials", "aln"}).output, ContainsRegex("c11 +396 GPa +quoted +Wright"));
  const json alloy = json::parse(epidis({"materials", "Al0.87Ga0.13N", "--json"}).output).at(0).at("constants");
  EXPECT_DOUBLE_EQ(alloy.at("c11").at("value").get<double>(), 0.87 * 396 + 0.13 * 367);
  EXPECT_EQ(alloy.at("c11").at("sources").at(1).at("value"), 367);
  EXPECT_EQ(alloy.at("core_energy_a_plus_c").at("status"), "assumed");
  EXPECT_TRUE(alloy.at("expansion_a").at("value").is_null());
}

TEST_F(Offline, BashCompletesEveryCommandAndEachHasJsonAndExamples) {
  const fs::path script = scratch / "completion.bash";
  write_file(script, epidis({"completion", "bash"}).output);
  const auto offers = [&](Arguments words) {
    words.insert(
        words.begin(),
        {"-c", R"(source "$0"; COMP_WORDS=(epidis "$@"); COMP_CWORD=$#; _epidis; echo -n "${COMPREPLY[*]}")", script});
    return run(command("/bin/bash", words)).output;
  };
  write_file(scratch / "my job.toml", "");
  write_file(scratch / "my notes.txt", "");
  EXPECT_EQ(offers({"sw"}), "sweep sweeps");
  EXPECT_EQ(offers({"token", ""}), "create list revoke");
  EXPECT_EQ(offers({"token", "create", "--role", "w"}), "worker");
  EXPECT_EQ(offers({"run", scratch / "my"}), scratch / "my job.toml");
  EXPECT_EQ(offers({"run", "--set", "step.1.ra"}), "step.1.rate=");
  EXPECT_EQ(offers({"run", "--set", "name", "=", scratch / "my"}), "");
  EXPECT_EQ(offers({"list", "--state", "=", "q"}), "queued");
  EXPECT_EQ(offers({"new", "--example", "sig"}), "sige-on-si");
  EXPECT_EQ(offers({"materials", "--json", "Ga"}), "GaAs GaN");
  std::istringstream commands(offers({""}));
  int count = 0;
  for (std::string name; commands >> name; ++count) {
    EXPECT_EQ(offers({name, "--j"}), "--json");
    EXPECT_THAT(epidis({name, "--help"}).output, ContainsRegex("Examples:\n.*epidis " + name));
  }
  EXPECT_GE(count, 12);
}

TEST_F(Offline, CommandsThatNeedAServerSayHowToGetOne) {
  const Exit exit = epidis({"list"});
  EXPECT_EQ(exit.status, 3);
  EXPECT_THAT(exit.errors, HasSubstr("epidis serve"));
}

TEST_F(Commands, SubmitWatchAndGet) {
  start_service(1);
  const Exit submitted = epidis({"submit", quick_job});
  ASSERT_THAT(submitted.output, MatchesRegex("[0-9]+\n"));
  const std::string id = submitted.output.substr(0, submitted.output.size() - 1);
  EXPECT_EQ(epidis({"watch", id}).status, 0);
  EXPECT_EQ(status(id).state, "succeeded");
  EXPECT_EQ(status(id).progress, 1);
  EXPECT_EQ(status(id).attempts, 1);
  EXPECT_THAT(epidis({"status", id}).output, ContainsRegex("State +succeeded"));
  EXPECT_EQ(epidis({"watch", id}).status, 0);
  EXPECT_THAT(epidis({"cancel", id}).output, HasSubstr("already succeeded"));
  EXPECT_EQ(epidis({"get", id, "--out", out}).status, 0);
  constexpr int frames = 51;
  EXPECT_EQ(std::distance(fs::directory_iterator(out), {}), 11 + 2 * frames);
}

TEST_F(Commands, EachPrintsOneJsonValueAndNothingElse) {
  start_service(1, {"--json"});
  const auto ask = [&](Arguments arguments) {
    arguments.emplace_back("--json");
    return json::parse(epidis(arguments).output);
  };
  const std::string id = ask({"submit", quick_job}).at("id");
  const json watched = ask({"watch", id}), got = ask({"get", id, "--out", out});
  EXPECT_EQ(watched.at("summary"), json::parse(read_file(out / "summary.json")));
  EXPECT_EQ(got.at("summary"), watched.at("summary"));
  EXPECT_EQ(got.at("out"), fs::canonical(out).string());
  EXPECT_EQ(ask({"run", quick_job, "--out", out}).at("files"), got.at("files"));
  EXPECT_EQ(ask({"cancel", id}).at("state"), "succeeded");
  EXPECT_THAT(ask({"status", "99"}).at("error").get<std::string>(), HasSubstr("no job"));

  stop_service();
  const std::string served = finish(*service).output;
  EXPECT_EQ(json::parse(served).at("server"), environment["EPIDIS_SERVER"]);
  EXPECT_THAT(served, testing::Not(HasSubstr(environment["EPIDIS_TOKEN"])));
}

TEST_F(Commands, RunUsesTheConfiguredServer) {
  start_service(1);
  EXPECT_EQ(epidis({"run", quick_job, "--out", out}).status, 0);
  EXPECT_THAT(epidis({"list"}).output, HasSubstr("succeeded"));
  EXPECT_FALSE(fs::exists(home));
}

TEST_F(Commands, ListIsNewestFirstAndFilters) {
  start_service(0);
  EXPECT_EQ(epidis({"list", "--json"}).output, "[]\n");
  const std::string first = submit(quick_job);
  const std::string second = submit(quick_job);
  ASSERT_EQ(epidis({"cancel", first}).status, 0);
  const auto ids = [&](const Arguments& arguments) {
    std::vector<std::string> found;
    for (const auto& job : nlohmann::json::parse(epidis(arguments).output)) found.push_back(job.at("id"));
    return found;
  };
  EXPECT_EQ(ids({"list", "--json"}), (std::vector{second, first}));
  EXPECT_EQ(ids({"list", "--json", "--limit", "1"}), std::vector{second});
  EXPECT_EQ(ids({"list", "--json", "--state", "cancelled"}), std::vector{first});
}

TEST_F(Commands, CancelledQueuedJobNeverRuns) {
  start_service(0);
  const std::string id = submit(quick_job);
  EXPECT_EQ(epidis({"get", id, "--out", out}).status, 2);
  EXPECT_EQ(epidis({"cancel", id}).status, 0);
  const auto worker = start_worker();
  EXPECT_EQ(epidis({"watch", submit(quick_job)}).status, 0);
  EXPECT_EQ(status(id).state, "cancelled");
  EXPECT_EQ(status(id).attempts, 0);
  EXPECT_EQ(epidis({"watch", id}).status, 1);
  EXPECT_EQ(epidis({"get", id, "--out", out}).status, 1);
}

TEST_F(Commands, CancellingARunningJobFreesItsWorker) {
  start_service(1);
  const std::string id = submit(endless_job);
  const auto watch = start_epidis({"watch", id});
  ASSERT_TRUE(eventually([&] { return status(id).progress > 0; }));
  EXPECT_EQ(epidis({"cancel", id}).status, 0);
  EXPECT_EQ(finish(*watch).status, 1);
  EXPECT_TRUE(reaches(submit(quick_job), "succeeded", 1));
  EXPECT_EQ(status(id).state, "cancelled");
}

TEST_F(Commands, UnknownJobExitsWithTwo) {
  start_service(0);
  for (const std::string name : {"watch", "status", "cancel", "get"}) {
    for (const std::string id : {"99", "1; DROP TABLE jobs", "99999999999999999999"}) {
      const Exit exit = epidis({name, id});
      EXPECT_EQ(exit.status, 2) << name;
      EXPECT_THAT(exit.errors, HasSubstr("no job \"" + id + "\""));
    }
  }
}

TEST_F(Commands, WrongTokenOrStoppedServerExitsWithThree) {
  start_service(0);
  const std::string client_token = environment["EPIDIS_TOKEN"];
  EXPECT_EQ(run(command("epidis-worker", {})).status, 3);
  for (const std::string& token : Arguments{"", "wrong", "two\nlines", worker_token}) {
    environment["EPIDIS_TOKEN"] = token;
    const Exit exit = epidis({"list"});
    EXPECT_EQ(exit.status, 3) << token;
    EXPECT_THAT(exit.errors, HasSubstr("EPIDIS_TOKEN"));
  }
  environment["EPIDIS_TOKEN"] = client_token;
  stop_service();
  const Exit exit = epidis({"run", quick_job, "--out", out});
  EXPECT_EQ(exit.status, 3);
  EXPECT_THAT(exit.errors, HasSubstr(environment["EPIDIS_SERVER"]));
}

TEST_F(Commands, RepeatedRequestIdMakesOneJob) {
  start_service(0);
  EXPECT_EQ(submit(quick_job, {"--request-id", "run-7"}), submit(quick_job, {"--request-id", "run-7"}));
  EXPECT_EQ(epidis({"submit", quick_job, "--request-id", "run-7", "--set", "seed=2"}).status, 2);
  EXPECT_EQ(nlohmann::json::parse(epidis({"list", "--json"}).output).size(), 1);
}

TEST_F(Commands, NameStaysText) {
  start_service(1);
  const std::string name = "=HYPERLINK(\"{}\",1)'); DROP TABLE jobs; -- $(id) %s\\x1b[2J <b>µ end";
  const fs::path job = scratch / "named.toml";
  const std::string quick = read_file(quick_job);
  write_file(job, "name = " + nlohmann::json(name).dump(-1, ' ', true) + "\n" + quick.substr(quick.find("[cell]")));
  const Exit ran = epidis({"run", job, "--out", out});
  ASSERT_EQ(ran.status, 0) << ran.errors;
  EXPECT_EQ(nlohmann::json::parse(read_file(out / "summary.json")).at("name").get<std::string>(), name);
  EXPECT_EQ(nlohmann::json::parse(epidis({"list", "--json"}).output).at(0).at("name").get<std::string>(), name);
  for (const Exit& exit : {ran, epidis({"list"}), epidis({"status", "1"}), epidis({"check", out / "job.toml"})}) {
    EXPECT_THAT(exit.output, HasSubstr(name));
  }
  // A spreadsheet would run it as a formula.
  for (const char* table : {"lines.csv", "probes.csv", "history.csv"}) {
    EXPECT_THAT(read_file(out / table), testing::Not(HasSubstr("HYPERLINK")));
  }
}

TEST_F(Commands, ServeKeepsItsSecretsAndItsFolderToItself) {
  start_service(0);
  const auto shared = fs::perms::group_all | fs::perms::others_all;
  for (const char* name : {"client.env", "worker.env", "identity.env", "postgres"}) {
    EXPECT_EQ(fs::status(data / name).permissions() & shared, fs::perms::none) << name;
  }
  const Exit second = epidis({"serve", "--data", data});
  EXPECT_EQ(second.status, 2);
  EXPECT_EQ(epidis({"list"}).status, 0);
  stop_service();
  EXPECT_TRUE(processes_using(data).empty());
  EXPECT_FALSE(fs::exists(data / "client.env"));
}

TEST_F(Commands, ServeSaysWhenItsPortIsTaken) {
  start_service(0);
  const Exit exit = epidis({"serve", "--data", scratch / "other", "--listen", environment["EPIDIS_SERVER"]});
  EXPECT_EQ(exit.status, 3);
  EXPECT_THAT(exit.errors, HasSubstr("Is the port in use?"));
}

TEST_F(Commands, MetricsCountJobsAndCalls) {
  start_service(1);
  ASSERT_EQ(epidis({"watch", submit(quick_job)}).status, 0);
  for (const char* line :
       {"epidis_jobs{state=\"succeeded\"} 1\n", "epidis_jobs{state=\"queued\"} 0\n", "epidis_database_up 1\n",
        "epidis_jobs_submitted_total 1\n", "epidis_queue_wait_seconds_count 1\n",
        "epidis_attempts_total{outcome=\"succeeded\"} 1\n", "epidis_calls_total{code=\"OK\",method=\"SubmitJob\"} 1\n",
        "epidis_call_duration_seconds_count{method=\"SubmitJob\"} 1\n", "epidis_engine_seconds_total{stage="}) {
    EXPECT_THAT(metrics(), HasSubstr(line));
  }
}

}  // namespace
}  // namespace epidis::test
