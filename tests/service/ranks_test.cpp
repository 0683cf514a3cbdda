#include <cmath>
#include <sstream>

#include "tests/service/harness.h"

namespace epidis::test {
namespace {

using testing::HasSubstr;

/// The stresses in a table of probes.
std::vector<double> stresses_in(const fs::path& table) {
  std::istringstream text(read_file(table));
  std::vector<double> stresses;
  std::string line;
  std::getline(text, line);
  while (std::getline(text, line)) {
    std::istringstream cells(line);
    std::string cell;
    for (int column = 0; std::getline(cells, cell, ','); ++column) {
      if (column >= 3) stresses.push_back(std::stod(cell));
    }
  }
  return stresses;
}

class UnderMpirun : public ServiceTest {
 protected:
  void SetUp() override { start_service(0); }

  [[nodiscard]] std::unique_ptr<Process> start_two_ranks(const Arguments& options = {}) {
    const std::string worker = EPIDIS_BIN_DIR "/epidis-worker";
    Command ranks =
        command("/usr/bin/mpirun", {"--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "-n", "2", worker});
    ranks.arguments.insert(ranks.arguments.end(), options.begin(), options.end());
    ranks.environment["EPIDIS_TOKEN"] = worker_token;
    ranks.environment["HOME"] = ranks.environment["TMPDIR"] = scratch;
    return std::make_unique<Process>(ranks);
  }

  [[nodiscard]] std::vector<double> probe_stresses(const std::string& job, const Arguments& options) {
    fs::remove_all(out);
    Arguments arguments{"run", job, "--out", out};
    arguments.insert(arguments.end(), options.begin(), options.end());
    const Exit exit = epidis(arguments);
    if (exit.status != 0) throw std::runtime_error("the job failed: " + exit.errors);
    return stresses_in(out / "probes.csv");
  }

  void expect_the_answer_of_one_rank(const std::string& job, const Arguments& options = {}) {
    std::unique_ptr<Process> worker = start_worker();
    const std::vector<double> alone = probe_stresses(job, options);
    worker.reset();
    worker = start_two_ranks();
    const std::vector<double> shared = probe_stresses(job, options);
    ASSERT_EQ(shared.size(), alone.size());
    double size = 0, difference = 0;
    for (std::size_t i = 0; i < alone.size(); ++i) {
      size = std::hypot(size, alone[i]);
      difference = std::hypot(difference, shared[i] - alone[i]);
    }
    std::cout << "two ranks differ from one by " << difference / size << '\n';
    EXPECT_LT(difference, 1e-4 * size);
  }
};

TEST_F(UnderMpirun, FlatFiniteElementsGiveTheAnswerOfOneRank) {
  expect_the_answer_of_one_rank(EPIDIS_SOURCE_DIR "/tests/reference/stress/inclined.toml",
                                {"--set", "numerics.elastic_solver=fe"});
}

TEST_F(UnderMpirun, GrowingIslandGivesTheAnswerOfOneRank) {
  write_file(scratch / "island.toml", R"job(
    cell.size = "100 nm"
    substrate.material = "AlN"
    island = [{ material = "Al0.87Ga0.13N", facets = { "(0001)" = "15 nm", "{10-11}" = "25 nm" } }]
    line = [{ burgers = "1/3[2-1-10]", points_nm = [[50, 55, -30], [50, 55, 15]] }]
    step = [{ grow = "Al0.87Ga0.13N", thickness = "1 nm", rate = "2 um/h", temperature = "1382 K" }]
    numerics.refine = 0.5
    output = { frames = 2, probes_nm = [[40, 45, 8], [60, 50, -10]] })job");
  expect_the_answer_of_one_rank(scratch / "island.toml");
}

TEST_F(UnderMpirun, IdleRanksExitCleanly) {
  const Exit exit = finish(*start_two_ranks({"--exit-when-idle", "1"}));
  EXPECT_EQ(exit.status, 0) << exit.errors;
}

TEST_F(UnderMpirun, RanksOutliveACancelledJobAndEndTogether) {
  const std::unique_ptr<Process> worker = start_two_ranks();
  const std::string endless = submit(endless_job, {"--set", "numerics.elastic_solver=fe"});
  ASSERT_TRUE(eventually([&] { return status(endless).progress > 0; }));
  ASSERT_EQ(epidis({"cancel", endless}).status, 0);
  EXPECT_TRUE(reaches(submit(quick_job), "succeeded", 1));

  const std::string log = read_file(worker->command().log);
  EXPECT_THAT(log, HasSubstr("takes jobs from"));
  EXPECT_EQ(log.find("takes jobs from"), log.rfind("takes jobs from"));
  worker->request_stop();
  EXPECT_TRUE(eventually([&] { return worker->has_ended(); }));
}

}  // namespace
}  // namespace epidis::test
