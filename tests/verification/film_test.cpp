#include <gtest/gtest.h>

#include <algorithm>
#include <numbers>

#include "engine/core/units.h"
#include "engine/crystal/miller.h"
#include "engine/elasticity/angular_integrals.h"
#include "engine/sample/stack.h"
#include "tests/verification/support.h"

namespace epidis::testing {
namespace {

/// A 60° line with x along [110]: its thread lies in a {111} plane, and its misfit line runs along x.
constexpr const char* sige = R"(
  cell.size = "1000 nm"
  substrate = { material = "Si", x_axis = "[110]" }
  line = [{ burgers = "1/2[011]", points_nm = [[500, 471.715729, -40], [500, 500, 0]] }]
  step = [{ grow = "Si0.8Ge0.2", thickness = "20 nm", rate = "0.3 um/h", temperature = "1000 K" }]
  output.frames = 200)";

/// Matthews, Blakeslee and Freund: the misfit stress does work σ b_y h on a length of misfit line, whose energy is
/// that of its core plus b·B·b ln(2h/r). In a cubic crystal the first equals b·B·b, and r is |b|.
double critical_thickness(const Problem& problem) {
  const Stack stack = final_stack(problem.sample, problem.steps);
  const Slab& film = stack.slabs.back();
  const Vector3 burgers = problem.sample.burgers(problem.lines[0].burgers, stack.temperature);
  const double factor = burgers.dot(angular_integrals(film.stiffness, Vector3::UnitX()).b * burgers);
  double thickness = 10;
  for (int i = 0; i < 50; ++i) {
    thickness = factor * (1 + std::log(2 * thickness / burgers.norm())) / std::abs(film.stress(1, 1) * burgers.y());
  }
  return thickness;
}

TEST(CriticalThickness, OfSiGeOnSiIsThatOfMatthewsBlakesleeAndFreund) {
  const Problem problem = job_from(sige);
  const std::vector<Frame> history = run(problem).history;
  // Below it a thread only bows. Here it has left ten times the film's thickness behind.
  const auto running =
      std::ranges::find_if(history, [](const Frame& frame) { return frame.misfit_length > 10 * frame.thickness + 1; });
  ASSERT_NE(running, history.end());
  EXPECT_LT(report("critical thickness", running->thickness, critical_thickness(problem)), 0.15);
}

TEST(MisfitLine, IsLaidInTheInterfaceAcrossTheCellWall) {
  const Results results = run(job_from(R"(
    cell.size = "150 nm"
    substrate = { material = "Si", x_axis = "[110]" }
    layer = [{ material = "Si0.6Ge0.4", thickness = "20 nm" }]
    line = [{ burgers = "1/2[011]", points_nm = [[75, 46.715729, -40], [75, 89.142136, 20]] }]
    step = [{ duration = "7e-3 s", temperature = "900 K" }]
    physics.reactions = false)"));
  ASSERT_EQ(results.lines.size(), 1U);
  const LineResult& line = results.lines[0];
  EXPECT_GT(std::abs(line.points.back().x() - 75), 120);
  EXPECT_GT(results.history.back().misfit_length, 80);
  for (const Vector3& point : line.points) {
    EXPECT_NEAR(point.y() - 75, point.z() / std::numbers::sqrt2, 1e-3);
    if (std::abs(std::abs(point.x() - 75) - 75) < 10) {
      EXPECT_NEAR(point.z(), 0, 1);
    }
  }
}

constexpr const char* leaning = R"(
  cell.size = "200 nm"
  substrate.material = "GaN"
  line = [{ burgers = "1/3[2-1-10]", points_nm = [[100, 80, -50], [100, 100, 0]] }]
  step = [{ grow = "GaN", thickness = "40 nm", rate = "1 um/h", temperature = "700 K" }]
  physics.elastic = false)";

TEST(Extension, TurnsALineThatCannotClimbToTheNormalWhateverTheTimeStep) {
  const Vector3 end = run(job_from(leaning, {"output.frames=1"})).lines.at(0).points.back();
  EXPECT_NEAR(end.y(), 100, 0.5);
  EXPECT_LT((run(job_from(leaning, {"output.frames=300"})).lines.at(0).points.back() - end).norm(), 0.02);
  EXPECT_NEAR(run(job_from(leaning, {"physics.extension=false"})).lines.at(0).points.back().y(), 116, 1e-6);
}

TEST(Extension, FollowsAScrewAlongAnAAxisThatIsCheaperThanTheNormal) {
  // The axis is 15° from the normal, and the line starts 15° beyond it.
  const Problem problem =
      job_from(leaning, {"substrate.euler=[\"0 deg\", \"75 deg\", \"90 deg\"]", "physics.glide=false",
                         "line.1.points_nm=[[100, 128.87, -50], [100, 100, 0]]"});
  const LineResult line = run(problem).lines.at(0);
  const Vector3 grown = crossing(line, 35) - crossing(line, 5);
  EXPECT_LT(grown.normalized().cross(line.burgers.normalized()).norm(), 1e-3);
  EXPECT_NEAR(std::abs(grown.y() / grown.z()), std::tan(15 * units::degree), 1e-3);
}

TEST(Extension, LeavesALineThatClimbsToItsEndCondition) {
  const auto end = [](const char* rule) {
    return run(load_job("tests/reference/inclination/paper.toml", {rule})).lines.at(0).points.back();
  };
  EXPECT_EQ(end("physics.extension=true"), end("physics.extension=false"));
}

TEST(Etching, ShortensLinesAndCutsThoseThatItLaysBare) {
  const Results results = run(job_from(R"(
    cell.size = "200 nm"
    substrate.material = "GaN"
    line = [{ burgers = "1/3[2-1-10]", points_nm = [[20, 80, -50], [20, 100, 0]] },
            { burgers = "[0001]", points_nm = [[60, 80, -50], [60, 90, -25], [60, 90, 0]], pinned = true },
            { burgers = "[0001]", points_nm = [[100, 50, -40], [120, 50, -10], [140, 50, -10], [160, 50, -40]] },
            { burgers = "[0001]", points_nm = [[0, 150, -15], [200, 150, -15]] }]
    step = [{ etch = "30 nm", rate = "1 um/h", temperature = "300 K" }])"));
  const std::vector<Vector3> exits{{20, 88, -30}, {60, 88, -30}, {100 + 20.0 / 3, 50, -30}, {160 - 20.0 / 3, 50, -30}};
  ASSERT_EQ(results.lines.size(), exits.size());
  for (std::size_t i = 0; i < exits.size(); ++i) {
    const std::vector<Vector3>& points = results.lines[i].points;
    EXPECT_LT(std::min((points.back() - exits[i]).norm(), (points.front() - exits[i]).norm()), 0.1) << i;
  }
}

TEST(Etching, AndRegrowthAtGrowthTemperatureGiveTheSlopeBack) {
  Problem problem = load_job("tests/reference/inclination/paper.toml");
  const Step growth = problem.steps[0];
  Step etch = anneal(growth.duration / 2, growth.start_temperature);
  etch.etch_depth = growth.layer->thickness / 2;
  problem.steps = {growth, etch, growth};
  const LineResult line = run(problem).lines.at(0);
  const double top = line.points.back().z();
  const auto slope = [&](double from, double to) {
    return (crossing(line, to * top) - crossing(line, from * top)).y() / ((to - from) * top);
  };
  EXPECT_NEAR(top, 1.5 * growth.layer->thickness, 1e-9);
  EXPECT_NEAR(slope(0.6, 0.85), slope(0.1, 0.22), 0.02 * slope(0.1, 0.22));
}

}  // namespace
}  // namespace epidis::testing
