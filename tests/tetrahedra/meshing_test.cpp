#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <csignal>
#include <random>
#include <thread>

#include "engine/core/interruption.h"
#include "engine/fields/tetra/child_process.h"
#include "engine/fields/tetra/meshing.h"
#include "engine/fields/tetra/subdivision.h"
#include "tests/tetrahedra/samples.h"
#include "tests/verification/threads.h"

namespace epidis::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;
using tetra::ElasticProblem;
using tetra::MeshSettings;
using tetra::Solver;

ElasticProblem small_island() {
  return {shape_of(plan_with(100, {{1, pillar({50, 50}, 30, 25, 6, 0.5)}})),
          {substrate(), strained_layer()},
          nullptr,
          {},
          0.6};
}

/// A uniform stretch along z repeats with the cell, so a plate must shed its stress exactly, whatever its shape.
void expect_to_pass_patch_test(const std::shared_ptr<const Shape>& shape, int layer_count) {
  const Strain stretch = Vector3(0, 0, 0.01).asDiagonal();
  ElasticProblem problem{shape, {}, nullptr, {}, 0.5};
  for (int layer = 0; layer < layer_count; ++layer) {
    Stiffness stiffness = nitride().stiffness();
    // Enough for it to be meshed apart. A layer that is too thin for that is given the stiffness of the one under it.
    stiffness.voigt *= 1 + 1e-3 * layer;
    problem.solids.push_back({stiffness, stiffness.stress(stretch)});
  }
  const auto solution = Solver().solve(problem);
  double worst = 0;
  for (const Face& face : shape->surface())
    worst = std::max(worst, (solution->strain(face.corners[0], face.behind) + stretch).norm());
  EXPECT_LT(worst, 1e-4);
}

/// On a plate, whose bottom is free.
ShapePlan growing_stripe() {
  ShapePlan plan = plan_with(200, {});
  plan.plate_thickness = 60;
  plan.mask = Mask{4, {{{Vector3::UnitX(), 140}, {-Vector3::UnitX(), -60}}}};
  const Vector3 slope(std::sin(1.0), 0, std::cos(1.0));
  plan.steps = {{.duration = 100,
                 .layer = 1,
                 .rates = {{Vector3::UnitZ(), 0.7},
                           {slope, 1.5},
                           {{-slope.x(), 0, slope.z()}, 1.5},
                           {Vector3::UnitX(), 1},
                           {-Vector3::UnitX(), 1}},
                 .common_rate = {}}};
  return plan;
}

TEST(Meshing, SurvivesSliversAsAStripeBeginsAndMeetsItsImage) {
  const ShapeHistory history(growing_stripe());
  for (const double time : {0.0, 1e-7, 1e-3, 0.3, 0.5, 3.0, 59.0, 59.7, 59.999, 60.0, 60.00001, 60.4, 70.0}) {
    SCOPED_TRACE(time);
    expect_to_pass_patch_test(history.during(0, time), 2);
  }
}

TEST(Meshing, SurvivesRandomIslandsAsTheyCoalesce) {
  for (int seed = 0; seed < 4; ++seed) {
    std::mt19937 random(seed);
    const auto between = [&](double low, double high) {
      return low + (high - low) * static_cast<double>(random()) / 0x1p32;
    };
    ShapePlan plan = plan_with(200, {});
    plan.plate_thickness = 60;
    const double lean = between(0, 0.8);
    for (int k = 0; k < 3; ++k) {
      const double x = between(0, 200), y = between(0, 200), radius = between(15, 40), height = between(5, 30);
      plan.islands.push_back({1, pillar({x, y}, radius, height, 6, lean)});
    }
    plan.steps = {{.duration = 60, .layer = 2, .rates = {}, .common_rate = {}}};
    for (const HalfSpace& side : plan.islands[0].body) plan.steps[0].rates.push_back({side.normal, between(0.3, 1)});
    const ShapeHistory history(plan);
    for (const double time : {between(0, 3), between(3, 60)}) {
      SCOPED_TRACE(std::to_string(seed) + " at " + std::to_string(time));
      expect_to_pass_patch_test(history.during(0, time), 3);
    }
  }
}

TEST(Meshing, TakesFacetsAndCornersInTheWallsOfTheCell) {
  for (const Body& body : {ridge(20, 40, 30), ridge(79.9, 40, 30), pillar({0, 0}, 30, 20, 4),
                           pillar({30, 30}, 30, 20, 4), pillar({50, 20 / std::sqrt(0.75)}, 20, 20, 6, 0.4)}) {
    ShapePlan plan = plan_with(100, {{1, body}});
    plan.plate_thickness = 40;
    expect_to_pass_patch_test(shape_of(plan), 2);
  }
}

TEST(Meshing, FailureIsRetriedWithOtherSettings) {
  // Welding this coarse leaves nothing of the cell.
  const tetra::MeshAttempt hopeless{30, 6, 1e-12};
  MeshSettings settings;
  settings.attempts = {hopeless, hopeless};
  EXPECT_THAT([&] { std::ignore = Solver(settings).solve(small_island()); },
              ThrowsMessage<std::runtime_error>(HasSubstr("could not be meshed with any of 2 settings: ")));
  settings.attempts.push_back(MeshSettings().attempts[0]);
  EXPECT_EQ(Solver(settings).solve(small_island())->strain({50, 50, 10}, 1),
            Solver().solve(small_island())->strain({50, 50, 10}, 1));
}

TEST(Meshing, EachOfTheSettingsWorksByItself) {
  const Strain expected = Solver().solve(small_island())->strain({50, 50, 10}, 1);
  for (const tetra::MeshAttempt& attempt : MeshSettings().attempts) {
    MeshSettings settings;
    settings.attempts = {attempt};
    const auto solution = Solver(settings).solve(small_island());
    EXPECT_LT((solution->strain({50, 50, 10}, 1) - expected).norm(), 0.05 * expected.norm());
    EXPECT_EQ(solution->coarsened(), attempt.fineness < 1);
  }
}

TEST(Meshing, CrashOrHangOfTheMesherIsOnlyAnError) {
  const auto crash = []() -> std::string { return std::to_string(std::raise(SIGSEGV)); };
  const auto hang = []() -> std::string {
    while (std::clock() >= 0) continue;
    return "";
  };
  EXPECT_THAT([&] { std::ignore = tetra::run_in_child(crash, 60); },
              ThrowsMessage<std::runtime_error>(HasSubstr("crashed")));
  EXPECT_THAT([&] { std::ignore = tetra::run_in_child(hang, 1); },
              ThrowsMessage<std::runtime_error>(HasSubstr("more than 1 s")));
}

TEST(Meshing, MeshThatWouldBeTooLargeIsCoarsened) {
  ElasticProblem problem = small_island();
  problem.refine = 2;
  MeshSettings settings;
  settings.most_elements = 4000;
  const auto solution = Solver(settings).solve(problem);
  EXPECT_TRUE(solution->coarsened());
  EXPECT_THAT(solution->effort().elements, ::testing::AllOf(::testing::Gt(1000), ::testing::Le(4000)));
  settings.most_elements = 10;
  EXPECT_THAT([&] { std::ignore = Solver(settings).solve(problem); },
              ThrowsMessage<std::runtime_error>(HasSubstr("too many facets")));
}

TEST(Meshing, SubdivisionFillsATetrahedronWithEightEqualOnes) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 20; ++trial) {
    tetra::Mesh mesh;
    mesh.points.resize(4);
    for (int k = 0; k < 12; ++k) mesh.points[k / 3][k % 3] = static_cast<double>(random()) / 0x1p32;
    const tetra::Element whole{{0, 1, 2, 3}, 5};
    const std::vector<tetra::Element> pieces = tetra::subdivide(std::array{whole}, mesh.points);
    ASSERT_EQ(pieces.size(), 8);
    const Vector3 inside =
        mesh.geometry(whole).corners * (tetra::Barycentric(1, 1.1, 1.25, 1 + 0.17 * trial) / (4.35 + 0.17 * trial));
    int holders = 0;
    for (const tetra::Element& piece : pieces) {
      EXPECT_NEAR(mesh.geometry(piece).volume, mesh.geometry(whole).volume / 8, 1e-12);
      EXPECT_EQ(piece.part, whole.part);
      holders += mesh.geometry(piece).local(inside).minCoeff() > 0 ? 1 : 0;
    }
    EXPECT_EQ(holders, 1);
  }
}

TEST(Meshing, LargeMeshGivesWhatASmallOneDoes) {
  ElasticProblem problem = small_island();
  problem.refine = 1.2;
  const auto small = Solver().solve(problem);
  problem.refine = 4;
  const auto large = Solver().solve(problem);
  // That many are made by subdivision, and solved by algebraic multigrid.
  EXPECT_GT(large->effort().elements, 50'000);
  EXPECT_LT(large->effort().iterations, 30);
  const Strain expected = small->strain({50, 50, 10}, 1);
  std::cout << large->effort().elements << " elements took " << large->effort().iterations << " iterations\n";
  EXPECT_LT((large->strain({50, 50, 10}, 1) - expected).norm(), 0.01 * expected.norm());
}

TEST(Meshing, IsRepeatedOnlyWhenNeeded) {
  ElasticProblem problem = small_island();
  problem.foci = {{{50, 50, 25}, 2}};
  Solver solver;
  const auto remeshes = [&] { return solver.solve(problem)->effort().remeshed; };
  EXPECT_TRUE(remeshes());
  problem.shape = small_island().shape;
  problem.solids[1] = strained_layer(0.01);
  problem.foci[0].point += Vector3(100.5, 0, 0);
  EXPECT_FALSE(remeshes());
  problem.foci[0].point.x() += 10;
  EXPECT_TRUE(remeshes());
  problem.shape = shape_of(plan_with(100, {{1, pillar({50, 50}, 30, 26, 6, 0.5)}}));
  EXPECT_TRUE(remeshes());
  solver.forget_mesh();
  EXPECT_TRUE(remeshes());
}

TEST(Meshing, CanBeInterrupted) {
  ElasticProblem problem = small_island();
  problem.refine = 8;
  std::stop_source source;
  const std::jthread stopper([&] {
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    source.request_stop();
  });
  Solver solver;
  {
    const InterruptOn interrupt(source.get_token());
    EXPECT_THROW(std::ignore = solver.solve(problem), Interrupted);
  }
  EXPECT_NE(solver.solve(small_island()), nullptr);
}

TEST(Meshing, ResultDoesNotDependOnWhatTheProcessDidBefore) {
  const Overgrowth sample(0.5, true);
  Solver solver;
  const Strain first = solver.solve(sample.problem)->strain(sample.probes[1], 1);
  std::ignore = solver.solve(small_island());
  // A mesher that orders things by their addresses would notice the holes that this leaves in the heap.
  std::mt19937 random(1);
  std::vector<std::vector<char>> blocks(200'000);
  for (std::vector<char>& block : blocks) block.resize(random() % 400);
  std::shuffle(blocks.begin(), blocks.end(), random);
  blocks.resize(blocks.size() / 2);
  solver.forget_mesh();
  EXPECT_EQ(solver.solve(sample.problem)->strain(sample.probes[1], 1), first);
}

TEST(Meshing, ResultHasTheSameBitsOnAnyNumberOfThreads) {
  const Overgrowth sample(0.5, true);
  const auto strain = [&] { return Solver().solve(sample.problem)->strain(sample.probes[1], 1); };
  EXPECT_EQ(on_threads(1, strain), on_threads(3, strain));
}

}  // namespace
}  // namespace epidis::testing
