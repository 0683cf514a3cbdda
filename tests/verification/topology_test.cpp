#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>
#include <random>

#include "engine/network/remesh.h"
#include "engine/topology/escape.h"
#include "engine/topology/reactions.h"
#include "tests/verification/support.h"

namespace epidis::testing {
namespace {

using std::numbers::pi;

/// Σ b ⊗ (end − start). If b is conserved, no change of the lines' connections alters it.
Matrix3 net_content(const Network& network) {
  Matrix3 sum = Matrix3::Zero();
  for (const Line& line : network)
    sum += line.burgers * (line.nodes.back().position - line.nodes.front().position).transpose();
  return sum;
}

TEST(Remeshing, KeepsTheAreaOfRandomLoopsWhileItRefinesAndCoarsensThem) {
  std::mt19937_64 random(11);
  std::uniform_real_distribution<double> uniform(-1, 1);
  Problem problem = bare_substrate("AlN", 400);
  const Stack stack = starting_stack(problem.sample);
  for (int trial = 0; trial < 20; ++trial) {
    const double bulge = 8 * uniform(random), lean = uniform(random);
    problem.lines = {joined_line("[0001]", 40, [&](double t) {
      const double radius = 30 + bulge * std::cos(6 * pi * t);
      return Vector3(radius * std::cos(2 * pi * t), radius * std::sin(2 * pi * t),
                     -200 + lean * radius * std::sin(2 * pi * t));
    })};
    Network network = make_network(problem.lines, problem.sample);
    std::vector<std::size_t> counts;
    for (const double length : {1.0, 15.0}) {
      const Spacing spacing{length, length, length, length, length, 1, 1, 0.3};
      for (int pass = 0; pass < 6; ++pass) {
        measure_clearances(network, 400);
        remesh(network[0], spacing, stack);
      }
      EXPECT_LT((vector_area(network[0].polyline().points) - vector_area(problem.lines[0].points)).norm(), 1e-6);
      EXPECT_LT(net_content(network).norm(), 1e-9);
      counts.push_back(network[0].nodes.size());
    }
    EXPECT_GT(counts[0], 120U);
    EXPECT_LT(counts[1], 40U);
  }
}

TEST(Surface, CutsALineThatHasPassedThroughIt) {
  Problem problem = bare_substrate("AlN", 200);
  problem.lines = {
      joined_line("[0001]", 40, [](double t) { return Vector3(200 * t, 50, -5 + 10 * std::sin(4 * pi * t)); })};
  Network network = make_network(problem.lines, problem.sample);
  EXPECT_TRUE(remove_escaped(network, starting_stack(problem.sample)));
  ASSERT_EQ(network.size(), 2U);
  for (const Line& line : network) {
    EXPECT_EQ(exits_of(line).size(), 2U);
    EXPECT_EQ(line.nodes.front().position.z(), 0);
    EXPECT_EQ(line.nodes.back().position.z(), 0);
    EXPECT_NEAR(line.nodes.back().position.x() - line.nodes.front().position.x(), 200.0 / 3, 0.5);
  }
}

TEST(Surface, DrawsAGlideLoopOut) {
  const Results results = run(job_from(R"(
    cell.size = "200 nm"
    substrate.material = "GaN"
    line = [{ burgers = "1/3[2-1-10]", points_nm = [[70, 100, 0], [80, 100, -25], [120, 100, -25], [130, 100, 0]] }]
    step = [{ duration = "1 s", temperature = "1300 K" }]
    physics.peierls = false)"));
  EXPECT_EQ(results.history.front().threading_count, 2);
  EXPECT_EQ(results.history.back().threading_count, 0);
  EXPECT_TRUE(results.lines.empty());
}

TEST(Annihilation, ConservesTheBurgersVectorAcrossTheCellWall) {
  Problem problem = bare_substrate("AlN", 200);
  const auto bowed = [](double wall, double bow) {
    return [=](double t) { return Vector3(200 * t, wall + bow * (0.05 + std::pow(std::sin(pi * t), 2)), -100); };
  };
  problem.lines = {joined_line("[0001]", 100, bowed(0, 8)), joined_line("[000-1]", 100, bowed(200, -8))};
  Network network = make_network(problem.lines, problem.sample);
  EXPECT_FALSE(Reactions(Media(problem)).apply(network, starting_stack(problem.sample)).empty());
  ASSERT_EQ(network.size(), 1U);
  EXPECT_LT(net_content(network).norm(), 1e-9);
  // What is left is the loop that the two lines enclosed.
  EXPECT_NEAR(vector_area(network[0].polyline().points).norm(), 2 * 8 * 0.55 * 200, 60);
}

constexpr const char* two_lines = R"(
  cell.size = "200 nm"
  substrate.material = "AlN"
  line = [{ burgers = "1/3[2-1-10]", points_nm = [[90, 100, -60], [90, 100, 0]] },
          { burgers = "1/3[-2110]", points_nm = [[110, 100, -60], [110, 100, 0]] }]
  step = [{ grow = "AlN", thickness = "5 nm", rate = "1 um/h", temperature = "1400 K" }])";

TEST(Annihilation, OppositeThreadingLinesBecomeOneBuriedHalfLoop) {
  const Results results = run(job_from(two_lines));
  EXPECT_EQ(results.history.back().threading_count, 0);
  ASSERT_EQ(results.lines.size(), 1U);
  EXPECT_EQ(results.lines[0].points.front(), Vector3(90, 100, -60));
  EXPECT_EQ(results.lines[0].points.back(), Vector3(110, 100, -60));
}

TEST(Annihilation, IsSwitchedOffWithTheReactions) {
  EXPECT_EQ(run(job_from(two_lines, {"physics.reactions=false"})).history.back().threading_count, 2);
}

}  // namespace
}  // namespace epidis::testing
