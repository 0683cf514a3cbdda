#include "engine/checkpoint/checkpoint.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <sstream>
#include <thread>

#include "engine/checkpoint/envelope.h"
#include "tests/verification/support.h"
#include "tests/verification/threads.h"

namespace epidis::testing {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

constexpr const char* main_example = "examples/algan-on-aln.toml";

/// Every bit of the results but their wall times. It does not rely on the checkpoints' own code.
std::string bits_of(const Results& results) {
  std::ostringstream text;
  const auto put = [&](const auto&... values) { ((text << std::hexfloat << values << ' '), ...) << '\n'; };
  const auto put_all = [&](const auto& matrix) {
    for (const double value : matrix.reshaped()) put(value);
  };
  const auto put_line = [&](const auto& line) {
    put_all(line.burgers);
    for (const Vector3& point : line.points) put_all(point);
  };
  for (const Frame& row : results.history) {
    put(row.time, row.thickness, row.temperature, row.threading_count, row.surface_stress, row.relaxation.value_or(-9),
        row.inclination.value_or(-9), row.node_count, row.steps, row.cell_area, row.threading_types.a,
        row.threading_types.c, row.threading_types.a_plus_c, row.threading_types.other, row.film_stress.value_or(-9),
        row.stress_thickness, row.misfit_length, row.curvature.x(), row.curvature.y(),
        row.supersaturation.value_or(-9));
  }
  for (const Snapshot& snapshot : results.snapshots) {
    for (const auto& layer : snapshot.layers) put(snapshot.frame, layer.material, layer.top);
    for (const auto& line : snapshot.lines) put(line.indices.uvw, line.starts_at_anchor, line.ends_at_anchor);
    std::ranges::for_each(snapshot.lines, put_line);
    for (const auto& facet : snapshot.facets) std::ranges::for_each(facet.corners, put_all);
    for (const auto& stress : snapshot.stress.values) put(stress[0], stress[5]);
  }
  std::ranges::for_each(results.lines, put_line);
  for (const ProbeResult& probe : results.probes) put_all(probe.stress);
  for (const LayerResult& layer : results.layers) put(layer.stress, layer.inclination.mean.value_or(-9));
  for (const std::string& warning : results.warnings) put(warning);
  return text.str();
}

Results run_from(const Problem& problem, const std::string& checkpoint) {
  Simulation simulation(problem, checkpoint);
  while (!simulation.finished()) simulation.advance();
  return simulation.finish();
}

std::string checkpoint_at(const Problem& problem, double fraction) {
  Simulation simulation(problem);
  while (!simulation.finished() && simulation.fraction_done() <= fraction) simulation.advance();
  return simulation.checkpoint();
}

struct Kind {
  std::string name;
  std::string job;  ///< A file, or the text of one.
  std::vector<std::string> overrides;
  int stride = 1;       ///< Advances from one restart to the next.
  bool bursts = false;  ///< Whether some restart must fall within a time step.

  [[nodiscard]] Problem problem() const {
    return job.ends_with(".toml") ? load_job(job, overrides) : job_from(job, overrides);
  }
  friend std::ostream& operator<<(std::ostream& stream, const Kind& kind) { return stream << kind.name; }
};

constexpr const char* fusing_threads = R"(
  cell.size = "200 nm"
  substrate.material = "AlN"
  line = [{ burgers = "1/3[2-1-10]", points_nm = [[100, 85, -60], [100, 99, 0]] },
          { burgers = "[0001]", points_nm = [[100, 100, -60], [100, 100, 0]] }]
  step = [{ grow = "AlN", thickness = "8 nm", rate = "1 um/h", temperature = "1400 K" }]
  output = { frames = 4, probes_nm = [[20, 30, -5]] })";

constexpr const char* bowing_source = R"(
  cell.size = "300 nm"
  substrate.material = "GaN"
  line = [{ burgers = "1/3[2-1-10]", points_nm = [[150, 130, -150], [150, 170, -150]] }]
  step = [{ duration = "2e-8 s", temperature = "1300 K" }]
  load.stress_MPa = [0, 0, 0, 0, 1000, 0]
  output.frames = 3)";

constexpr const char* grow_etch_cool = R"(
  cell.size = "150 nm"
  substrate = { material = "GaN", thickness = "40 nm" }
  threading.count = { a = 2 }
  step = [{ grow = "Al0.3Ga0.7N", thickness = "6 nm", rate = "1 um/h", temperature = "1300 K" },
          { etch = "8 nm", rate = "1 um/h" },
          { duration = "10 s", temperature = ["1300 K", "1200 K"] }]
  output.frames = 7)";

constexpr const char* buried_lines = R"(
  cell.size = "2000 nm"
  substrate.material = "AlN"
  line = [{ burgers = "1/3[2-1-10]", points_nm = [[100, 100, -100], [100, 100, 0]] },
          { burgers = "[0001]", points_nm = [[0, 0, -3000], [2000, 0, -3000]] },
          { burgers = "[0001]", points_nm = [[0, 700, -3000], [2000, 700, -3000]] },
          { burgers = "[0001]", points_nm = [[0, 1400, -3000], [2000, 1400, -3000]] }]
  step = [{ grow = "Al0.87Ga0.13N", thickness = "20 nm", rate = "2 um/h", temperature = "1382 K" }]
  physics.bulk_climb = false
  output.frames = 4)";

constexpr const char* growing_island = R"(
  cell.size = "100 nm"
  substrate.material = "AlN"
  island = [{ material = "Al0.87Ga0.13N", facets = { '(0001)' = "15 nm", "{10-11}" = "25 nm" } }]
  line = [{ burgers = "1/3[2-1-10]", points_nm = [[50, 55, -30], [50, 55, 15]] }]
  step = [{ grow = "Al0.87Ga0.13N", thickness = "3 nm", rate = "2 um/h", temperature = "1382 K" }]
  numerics.refine = 0.5
  output.frames = 2)";

class Restart : public ::testing::TestWithParam<Kind> {};

TEST_P(Restart, AgainAndAgainOnChangingThreadsEndsAsAnUnbrokenRunDoes) {
  const Problem problem = GetParam().problem();
  std::string checkpoint = Simulation(problem).checkpoint();
  int restarts = 0, within_steps = 0;
  for (bool finished = false; !finished; ++restarts) {
    const ThreadCount threads(restarts % 8 == 1 ? 2 : 1);
    Simulation simulation(problem, checkpoint);
    int steps = 0;
    for (int i = 0; i < GetParam().stride && !simulation.finished(); ++i) {
      steps = simulation.frame().steps;
      simulation.advance();
    }
    within_steps += simulation.frame().steps == steps ? 1 : 0;
    checkpoint = simulation.checkpoint();
    finished = simulation.finished();
  }
  std::cout << restarts << " restarts, " << within_steps << " within a time step\n";
  EXPECT_TRUE(within_steps > 0 || !GetParam().bursts);
  EXPECT_GE(restarts, 3);
  EXPECT_TRUE(bits_of(run_from(problem, checkpoint)) == bits_of(run(problem)));
}

INSTANTIATE_TEST_SUITE_P(
    Kinds, Restart,
    ::testing::Values(
        Kind{"Growth", main_example, {"step.1.thickness=30nm", "output.frames=5", "seed=2"}, 1},
        Kind{"Crowded", main_example, {"cell.size=150nm", "step.1.thickness=15nm", "output.frames=3"}, 7},
        Kind{"FarTables",
             main_example,
             {"cell.size=800nm", "threading.count={ a = 24 }", "step.1.thickness=3nm", "output.frames=2"},
             2},
        Kind{"ThickFilm",
             main_example,
             {"cell.size=120nm", "threading.count={ a = 4 }", "step.1.thickness=330nm", "output.frames=5"},
             7},
        Kind{"BuriedLoop", "tests/verification/buried-loop.toml", {}, 1}, Kind{"BuriedLines", buried_lines, {}, 2},
        Kind{"BurstOfGlide", "examples/sige-on-si.toml", {"step.1.thickness=30nm", "output.frames=2"}, 1, true},
        Kind{"Reactions", fusing_threads, {}, 5},
        Kind{"FiniteElements", fusing_threads, {"numerics={ elastic_solver = 'fe', refine = 0.5 }"}, 2},
        Kind{"Abm", bowing_source, {"numerics.integrator=abm", "step.1.duration=1e-7s"}, 1},
        Kind{"EtchAndRamp", grow_etch_cool, {}, 3}, Kind{"Facets", growing_island, {}, 1},
        Kind{"Vacancies",
             "examples/aln-anneal.toml",
             {"threading.count.a=4", "physics.supersaturation=5", "step.1.duration=20s", "step.2.duration=20s",
              "output.frames=5"},
             7}),
    ::testing::PrintToStringParamName());

INSTANTIATE_TEST_SUITE_P(DISABLED_Examples, Restart,
                         ::testing::Values(Kind{"Main", main_example, {}, 3},
                                           Kind{"Anneal", "examples/aln-anneal.toml", {}, 11},
                                           Kind{"Sapphire", "examples/aln-on-sapphire.toml", {}, 11},
                                           Kind{"Buffers", "examples/gan-on-si.toml", {}, 11},
                                           Kind{"Semipolar", "examples/semipolar-ingan.toml", {}, 31},
                                           Kind{"SiGe", "examples/sige-on-si.toml", {}, 31}),
                         ::testing::PrintToStringParamName());

TEST(Checkpoints, ChangeNothingInTheRunThatTakesThem) {
  const Problem problem = load_job(main_example, {"step.1.thickness=10nm", "output.frames=2"});
  Simulation simulation(problem);
  for (; !simulation.finished(); simulation.advance()) (void)simulation.checkpoint();
  EXPECT_TRUE(bits_of(simulation.finish()) == bits_of(run(problem)));
}

TEST(Checkpoints, OfAnotherVersionOfTheEngineGoOnFromTheirLinesWithAWarning) {
  const Problem problem = load_job(main_example, {"step.1.thickness=20nm", "output.frames=4"});
  const Record record = read_checkpoint(checkpoint_at(problem, 0.4)).record;
  const Results resumed = run_from(problem, write_checkpoint(record, "")), unbroken = run(problem);
  EXPECT_THAT(resumed.warnings, Contains(HasSubstr("another version of the engine")));
  EXPECT_TRUE(std::ranges::equal(resumed.history, unbroken.history, {}, &Frame::time, &Frame::time));
  // The lines lean by about 2 nm.
  for (const LineResult& line : resumed.lines) {
    for (const Vector3& point : line.points) EXPECT_LT(distance_to_lines(point, unbroken.lines, 396), 0.1);
  }
}

TEST(Checkpoints, ThatAreDamagedNewerOrOfAnotherJobAreRefused) {
  const Problem problem = job_from(fusing_threads);
  const std::string good = checkpoint_at(problem, 0);
  const auto expect_refusal = [&](const std::string& bytes, const char* reason) {
    EXPECT_THAT([&] { Simulation(problem, bytes); }, ThrowsMessage<CheckpointError>(HasSubstr(reason)));
  };
  for (std::size_t place = 0; place < good.size(); place += 1 + place / 3 + good.size() / 100) {
    std::string changed = good;
    changed[place] ^= 0x40;
    expect_refusal(changed, "damaged");
    expect_refusal(good.substr(0, place), "damaged");
  }
  expect_refusal(good + "x", "damaged");
  std::string newer = good;
  newer[good.find('\n') + 1] = checkpoint_format + 1;
  expect_refusal(newer, "newer release");
  expect_refusal(checkpoint_at(job_from(bowing_source), 0), "another recipe");
}

TEST(Continuation, KeepsTheHistoryAndEndsNearARunOfTheWholeRecipe) {
  const Problem whole = job_from(grow_etch_cool);
  Problem first = whole;
  first.steps.resize(1);
  const Results before = run(first), continued = run_from(whole, checkpoint_at(first, 1)), unbroken = run(whole);
  ASSERT_EQ(continued.history.size(), 15U);
  EXPECT_EQ(continued.history[7].misfit_length, before.history.back().misfit_length);
  EXPECT_EQ(continued.history[7].time, before.history.back().time);
  EXPECT_EQ(continued.history.back().time, unbroken.history.back().time);
  EXPECT_EQ(continued.snapshots.size(), 15U);
  EXPECT_EQ(continued.warnings, unbroken.warnings);
  for (const LineResult& line : continued.lines) {
    for (const Vector3& point : line.points) EXPECT_LT(distance_to_lines(point, unbroken.lines, 150), 0.25);
  }
  EXPECT_THROW(Simulation(whole, checkpoint_at(first, 0.5)), CheckpointError);
}

TEST(Continuation, OfAStaticCalculationIsARunOfTheSteps) {
  const Problem whole = job_from(fusing_threads);
  Problem still = whole;
  still.steps.clear();
  EXPECT_TRUE(bits_of(run_from(whole, checkpoint_at(still, 1))) == bits_of(run(whole)));
}

TEST(ResultsSoFar, AfterAFailureEndWithTheLastWholeState) {
  Problem problem = job_from(grow_etch_cool);
  Simulation simulation(problem);
  const auto run_on = [&] {
    while (!simulation.finished()) {
      if (simulation.frame().time == problem.steps[0].duration) problem.sample.load(0, 0) = NAN;
      simulation.advance();
    }
  };
  EXPECT_THROW(run_on(), std::runtime_error);
  const Results results = simulation.results_so_far();
  EXPECT_EQ(results.history.back().time, problem.steps[0].duration);
  EXPECT_EQ(results.snapshots.size(), results.history.size());
  ASSERT_EQ(results.lines.size(), 2U);
  EXPECT_NEAR(results.lines[0].points.back().z(), 6, 1e-9);
}

TEST(Interruption, InsideAFiniteElementSolveLeavesTheSolverFitForTheNextJob) {
  const Problem problem = load_job("tests/reference/stress/plate.toml", {"numerics.elastic_solver=fe"});
  const Results before = run(problem);
  int interrupted = 0;
  for (const double share : {0.0, 0.2, 0.4, 0.6, 0.8}) {
    std::stop_source source;
    const std::jthread stopper([&] {
      std::this_thread::sleep_for(std::chrono::duration<double>(share * before.wall_time));
      source.request_stop();
    });
    if (share == 0) source.request_stop();
    interrupted += simulate(problem, {}, source.get_token()) ? 0 : 1;
  }
  EXPECT_GT(interrupted, 0);
  EXPECT_TRUE(bits_of(run(problem)) == bits_of(before));
}

}  // namespace
}  // namespace epidis::testing
