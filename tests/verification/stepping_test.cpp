// The accelerations of the default stepping, against the plain mode and against closed forms.

#include <gtest/gtest.h>

#include <numbers>

#include "engine/checkpoint/checkpoint.h"
#include "engine/mobility/glide.h"
#include "engine/stepping/moment.h"
#include "tests/verification/support.h"

namespace epidis::testing {
namespace {

using std::numbers::pi;

constexpr const char* main_example = "examples/algan-on-aln.toml";

struct Outcome {
  explicit Outcome(const Problem& problem) : cell_size(problem.sample.cell_size) {
    Simulation simulation(problem);
    while (!simulation.finished()) simulation.advance();
    node_moves = read_checkpoint(simulation.checkpoint()).record.tally.node_moves;
    results = simulation.finish();
  }

  /// The greatest distance from one of its nodes to the other's lines.
  [[nodiscard]] double distance_from(const Outcome& other) const {
    double distance = 0;
    for (const LineResult& line : results.lines) {
      for (const Vector3& point : line.points)
        distance = std::max(distance, distance_to_lines(point, other.results.lines, cell_size));
    }
    std::cout << "apart by " << distance << " nm, after " << node_moves << " and " << other.node_moves << " moves\n";
    return distance;
  }

  [[nodiscard]] const Frame& last() const { return results.history.back(); }

  double cell_size;
  long node_moves = 0;
  Results results;
};

Problem plain(Problem problem) {
  problem.numerics.stepping = Stepping::plain;
  return problem;
}

Problem unmoved(Problem problem) {
  problem.steps.clear();
  return problem;
}

void expect_same_angle_and_relaxation(const Outcome& found, const Outcome& reference) {
  EXPECT_LT(report("angle", found.last().inclination.value(), reference.last().inclination.value()), 0.02);
  EXPECT_LT(report("relaxation", found.last().relaxation.value(), reference.last().relaxation.value()), 0.02);
}

PlacedLine straight_line(const std::string& burgers, double cell_size, double y, double z) {
  return joined_line(burgers, 8, [=](double t) { return Vector3(cell_size * t, y, z); });
}

Problem free_glide_in_gan(double cell_size) {
  return bare_substrate(
      "GaN", cell_size,
      {"physics.peierls=false", "physics.pipe_climb=false", "physics.bulk_climb=false", "temperature=1300K"});
}

class MainExample : public ::testing::TestWithParam<int> {};

TEST_P(MainExample, LeansAndRelaxesAsInThePlainMode) {
  const Problem problem = load_job(main_example, {"step.1.thickness=100nm", "seed=" + std::to_string(GetParam())});
  expect_same_angle_and_relaxation(Outcome(problem), Outcome(plain(problem)));
}

INSTANTIATE_TEST_SUITE_P(Seeds, MainExample, ::testing::Values(1, 2, 3));

TEST(Stepping, CuttingAStepOfTheRecipeInTwoChangesNothing) {
  const auto grown_in = [](const std::string& steps) {
    return Outcome(job_from(R"(
      substrate.material = "AlN"
      cell.size = "396 nm"
      temperature = "1382 K"
      threading.count = { a = 9, "a+c" = 1 }
      step = [)" + steps + "]"));
  };
  const auto layer = [](const std::string& thickness) {
    return "{ grow = 'Al0.87Ga0.13N', rate = '2 um/h', thickness = '" + thickness + "' },";
  };
  const Outcome whole = grown_in(layer("80 nm")), cut = grown_in(layer("3 nm") + layer("77 nm"));
  const double misfit_stress = whole.results.history[1].surface_stress;
  EXPECT_LT(
      report("stress relieved", misfit_stress - cut.last().surface_stress, misfit_stress - whole.last().surface_stress),
      0.02);
}

TEST(Stepping, SparesTheBuriedPartOfThreadsAndChangesNothing) {
  const Problem problem =
      load_job(main_example, {"cell.size=250nm", "threading.count={ a = 2 }", "step.1.thickness=700nm",
                              "physics.glide=false", "physics.reactions=false"});
  const Outcome local(problem), reference(plain(problem));
  // The lines lean by about 80 nm.
  EXPECT_LT(local.distance_from(reference), 0.5);
  EXPECT_LT(local.node_moves, reference.node_moves);
}

/// Two threads grow for a long time, while a ripple heals by climb on a line far under them.
TEST(Stepping, NodesThatSkipStepsMakeUpTheirClimb) {
  constexpr double wavenumber = 2 * pi / 80;
  Problem problem = load_job(
      main_example, {"cell.size=400nm", "threading.count={ a = 2 }", "step.1.thickness=600nm", "physics.glide=false"});
  problem.lines.push_back(joined_line(
      "[0001]", 80, [](double t) { return Vector3(400 * t, 50 + 3 * std::sin(400 * t * wavenumber), -1000); }));
  const auto amplitude = [](const Problem& of_problem) {
    const std::vector<Vector3> points = run(of_problem).lines.back().points;
    double sum = 0;
    for (std::size_t i = 0; i + 1 < points.size(); ++i) {
      for (int k = 0; k < 10; ++k) {
        const Vector3 chord = points[i + 1] - points[i], point = points[i] + (k + 0.5) / 10 * chord;
        sum += (point.y() - 50) * std::sin(wavenumber * point.x()) * chord.x() / 10 / 200;
      }
    }
    return sum;
  };
  const double before = amplitude(unmoved(problem));
  EXPECT_LT(report("healed", before - amplitude(problem), before - amplitude(plain(problem))), 0.03);
}

TEST(Stepping, MovesABuriedLoopAsThePlainModeDoes) {
  const Problem problem = load_job("tests/verification/buried-loop.toml");
  const Outcome reference(plain(problem));
  EXPECT_LT(Outcome(problem).distance_from(reference), Outcome(unmoved(problem)).distance_from(reference) / 20);
}

/// Screws of alternating sign in one plane, which pair off. The rest of the row pulls with k cot(kd) for 1/d, where k
/// is π over its period.
TEST(Stepping, LinesThatAttractEachOtherCloseInAtTheRateOfTheClosedForm) {
  constexpr double cell_size = 1600, from = 200, to = 120;
  Problem problem = free_glide_in_gan(cell_size);
  for (const double middle : {400.0, 1200.0}) {
    problem.lines.push_back(straight_line("1/3[2-1-10]", cell_size, middle - from / 2, -20 * cell_size));
    problem.lines.push_back(straight_line("1/3[-2110]", cell_size, middle + from / 2, -20 * cell_size));
  }
  const Stack stack = starting_stack(problem.sample);
  const Line line = make_network(problem.lines, problem.sample)[0];
  const Glide glide = free_glide(line, 1, stack, problem.physics);
  const double strength = 2 * Media(problem).of(problem.sample.substrate).energy_factor(line.burgers, Vector3::UnitX());
  double time = 0;
  for (int i = 0; i < 1000; ++i) {
    const double distance = to + (from - to) * (i + 0.5) / 1000;
    const double force = strength * (2 * pi / cell_size) / std::tan(2 * pi * distance / cell_size);
    time += (from - to) / 1000 / (2 * glide.mobility(force) * force);
  }

  problem.steps = {anneal(time, 1300)};
  const std::vector<LineResult> lines = run(problem).lines;
  EXPECT_LT(report("approach", from - (lines[1].points[0].y() - lines[0].points[0].y()), from - to), 0.03);
}

/// Like edge lines in one glide plane, which nothing else holds.
TEST(Stepping, LinesThatRepelEachOtherSettleIntoAnEvenRow) {
  constexpr double cell_size = 1600;
  Problem problem = free_glide_in_gan(cell_size);
  for (const double x : {230, 570, 1030, 1370}) {
    problem.lines.push_back(
        joined_line("1/3[2-1-10]", 8, [=](double t) { return Vector3(x, cell_size * t, -5 * cell_size); }));
  }
  problem.steps = {anneal(100, 1300)};
  const std::vector<LineResult> lines = run(problem).lines;
  for (std::size_t i = 0; i + 1 < lines.size(); ++i)
    EXPECT_NEAR(lines[i + 1].points[0].x() - lines[i].points[0].x(), 400, 1);
}

TEST(Stepping, OneLongStepFindsThePlaceOfRestThatShortOnesReach) {
  Problem problem = job_from(R"(
    cell.size = "600 nm"
    substrate.material = "GaN"
    line = [{ burgers = "1/3[2-1-10]", points_nm = [[300, 280, -400], [300, 320, -400]] }]
    step = [{ duration = "100 s", temperature = "1300 K" }]
    load.stress_MPa = [0, 0, 0, 0, 700, 0]
    physics = { pipe_climb = false, bulk_climb = false, peierls = false })");
  const Outcome leapt(problem);
  problem.steps[0].duration = 1e-4;
  const Outcome followed(plain(problem));
  EXPECT_LT(leapt.distance_from(followed), followed.distance_from(Outcome(unmoved(problem))) / 50);
}

/// Edge lines deep in the substrate, held by their Peierls stress, under a film in which one line grows.
Problem buried_lines(int count) {
  Problem problem = load_job("tests/reference/inclination/paper.toml", {"physics.elastic=true", "physics.glide=true",
                                                                        "cell.size=2000nm", "step.1.thickness=100nm"});
  for (int i = 0; i < count; ++i) problem.lines.push_back(straight_line("[0001]", 2000, 2000.0 * i / count, -3000));
  return problem;
}

TEST(Stepping, SparesBuriedLinesMostStepsAndChangesNothing) {
  const Problem few = buried_lines(4), many = buried_lines(8);
  const Outcome local(many), reference(plain(many));
  EXPECT_LT(local.distance_from(reference), 0.1);
  EXPECT_LT(local.node_moves - Outcome(few).node_moves, (reference.node_moves - Outcome(plain(few)).node_moves) / 4);
}

}  // namespace
}  // namespace epidis::testing
