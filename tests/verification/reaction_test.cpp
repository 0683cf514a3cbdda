#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <numbers>
#include <random>

#include "engine/core/geometry.h"
#include "engine/crystal/miller.h"
#include "tests/verification/support.h"

namespace epidis::testing {
namespace {

constexpr const char* converging_threads = R"(
  cell.size = "200 nm"
  substrate.material = "AlN"
  line = [{ burgers = "1/3[2-1-10]", points_nm = [[100, 85, -60], [100, 99, 0]] },
          { burgers = "[0001]", points_nm = [[100, 100, -60], [100, 100, 0]] }]
  step = [{ grow = "AlN", thickness = "15 nm", rate = "1 um/h", temperature = "1400 K" }])";

TEST(Fusion, AAndCEmergeAsOneLineOfTheirSum) {
  const Problem problem = job_from(converging_threads);
  const Results results = run(problem);
  EXPECT_EQ(results.history.back().threading_count, 1);
  EXPECT_EQ(results.history.back().threading_types.a_plus_c, 1);
  ASSERT_EQ(results.lines.size(), 3U);
  EXPECT_LT(unbalanced_burgers(results, problem), 1e-9);
}

TEST(Fusion, LinesOfTypeAMergeOnlyIfTheSumIsAsShort) {
  const auto threads = [](const char* second) {
    return run(job_from(converging_threads, {second, "physics.elastic=false"})).history.back().threading_count;
  };
  EXPECT_EQ(threads("line.2.burgers=1/3[-12-10]"), 1);
  EXPECT_EQ(threads("line.2.burgers=1/3[11-20]"), 2);
  EXPECT_EQ(threads("line.2.burgers=1/3[2-1-10]"), 2);
}

TEST(Fusion, IsSwitchedOffWithTheReactions) {
  const Problem problem = job_from(converging_threads, {"physics.reactions=false", "physics.elastic=false"});
  EXPECT_EQ(run(problem).history.back().threading_count, 2);
}

const Vector3 centre(150, 150, -150), common_direction = Vector3(1, -1, 0).normalized();

PlacedLine source(const std::string& burgers, const Vector3& from, const Vector3& to) {
  return {parse_burgers(burgers, Structure::diamond), {from, to}, LineEnd::anchor, LineEnd::anchor};
}

/// Two sources in silicon that cross at their middles, each at 0.6 rad to the line that their planes share.
Problem lomer_pair(double duration) {
  Problem problem = bare_substrate("Si", 300, {"physics.elastic=false", "temperature=1000K"});
  for (const auto& [burgers, normal] : {std::pair("1/2[10-1]", Vector3(1, 1, 1)), {"1/2[011]", Vector3(1, 1, -1)}}) {
    const Vector3 half =
        50 * (std::cos(0.6) * common_direction + std::sin(0.6) * normal.cross(common_direction).normalized());
    problem.lines.push_back(source(burgers, centre - half, centre + half));
  }
  problem.steps = {anneal(duration, 1000)};
  return problem;
}

TEST(Junction, LomerLockGrowsToTheLengthOfLeastEnergy) {
  const Problem problem = lomer_pair(0.1);
  const auto energy = [&](double half_length) {
    const Vector3 end = centre + half_length * common_direction;
    std::vector<LineResult> half{{Vector3::Zero(), {centre, end}}};
    for (const PlacedLine& line : problem.lines) {
      half.push_back({problem.sample.burgers(line.burgers, 1000), {end, line.points.back()}});
      half.front().burgers += half.back().burgers;
    }
    return core_energy(half, problem);
  };
  double best = 1;
  for (int i = 100; i < 5000; ++i) best = energy(i / 100.0) < energy(best) ? i / 100.0 : best;

  const Results results = run(problem);
  ASSERT_EQ(results.lines.size(), 5U);
  const auto lock = std::ranges::find_if(results.lines, [](const LineResult& line) { return line.burgers.z() == 0; });
  ASSERT_NE(lock, results.lines.end());
  const Vector3 span = lock->points.back() - lock->points.front();
  EXPECT_LT(report("Lomer lock", span.norm(), 2 * best), 0.02);
  EXPECT_LT(span.normalized().cross(common_direction).norm(), 0.01);
}

TEST(Junction, UnzipsUnderLoadAndGivesBackItsTwoLines) {
  const auto lines_after = [](double duration) {
    Problem problem = lomer_pair(duration);
    // This drives the two lines in opposite directions.
    problem.sample.load.diagonal() << 0.3, -0.3, 0;
    const Results results = run(problem);
    EXPECT_LT(unbalanced_burgers(results, problem), 1e-9);
    return results.lines;
  };
  EXPECT_EQ(lines_after(1e-5).size(), 5U);
  const std::vector<LineResult> lines = lines_after(6e-3);
  ASSERT_EQ(lines.size(), 2U);
  for (const LineResult& line : lines) EXPECT_NE(line.burgers.z(), 0);
}

TEST(Collision, FastOppositeLinesAnnihilateHoweverLongTheStepCouldBe) {
  // Nothing but the collision limits the step: each line would cross the cell a million times in the anneal.
  const Results results = run(job_from(R"(
    cell.size = "200 nm"
    substrate = { material = "GaN" }
    line = [{ burgers = "1/3[2-1-10]", points_nm = [[40, 0, -100], [40, 200, -100]] },
            { burgers = "1/3[-2110]", points_nm = [[160, 0, -100], [160, 200, -100]] }]
    step = [{ duration = "1 s", temperature = "1300 K" }]
    load.stress_MPa = [0, 0, 0, 0, 3000, 0]
    physics = { elastic = false, pipe_climb = false, bulk_climb = false })"));
  EXPECT_TRUE(results.lines.empty());
}

TEST(Collision, SkewLinesThatCrossBetweenTheirNodesAreNoticed) {
  // The first line glides through the second, which is a screw held by its Peierls stress, at right angles.
  const Results results = run(job_from(R"(
    cell.size = "200 nm"
    substrate = { material = "GaN" }
    line = [{ burgers = "1/3[2-1-10]", points_nm = [[40, 0, -62], [40, 200, -62]] },
            { burgers = "[0001]", points_nm = [[100, 112, -200], [100, 112, 0]] }]
    step = [{ duration = "4e-6 s", temperature = "1300 K" }]
    load.stress_MPa = [0, 0, 0, 0, 2000, 0]
    physics = { elastic = false, pipe_climb = false, bulk_climb = false })"));
  EXPECT_THAT(results.warnings, ::testing::Contains(::testing::HasSubstr("cut through")));
}

/// Sources on random slip systems of silicon, through nearly one point.
Problem random_tangle(std::uint64_t seed) {
  std::mt19937_64 random(seed);
  const auto fraction = [&] { return static_cast<double>(random() >> 11U) * 0x1p-53; };
  Problem problem = bare_substrate("Si", 300, {"physics.elastic=false", "temperature=1000K"});
  const std::vector<LatticeVector> variants = burgers_variants(Structure::diamond, BurgersType::a);
  for (int i = 0; i < 4; ++i) {
    const LatticeVector& burgers = variants[random() % variants.size()];
    const Vector3 normal = slip_planes(Structure::diamond, burgers)[random() % 2].hkl.normalized();
    const Vector3 half = 30 * (Eigen::AngleAxisd(std::numbers::pi * fraction(), normal) * burgers.uvw.normalized());
    Vector3 middle = centre;
    for (double& coordinate : middle) coordinate += fraction();
    problem.lines.push_back({burgers, {middle - half, middle + half}, LineEnd::anchor, LineEnd::anchor});
  }
  problem.output.frames = 1;
  return problem;
}

TEST(RandomTangles, ConserveTheBurgersVectorAtEveryNodeAndNeverGainEnergy) {
  int reacted = 0;
  for (std::uint64_t seed = 1; seed <= 12; ++seed) {
    Problem problem = random_tangle(seed);
    const double start = core_energy(run(problem).lines, problem);
    double energy = start;
    for (const double duration : {1e-4, 1e-3, 3e-2}) {
      // Each run repeats the one before, and goes on.
      problem.steps.push_back(anneal(duration, 1000));
      const Results results = run(problem);
      EXPECT_LT(unbalanced_burgers(results, problem), 1e-9) << "seed " << seed;
      // Merging moves lines by a core radius, and remeshing rounds corners.
      const double now = core_energy(results.lines, problem);
      EXPECT_LT(now, energy + 1e-3 * start) << "seed " << seed << " after " << duration << " s";
      energy = now;
    }
    reacted += energy < 0.99 * start ? 1 : 0;
  }
  EXPECT_GE(reacted, 8);
}

/// Blin's formula for closed loops in an isotropic crystal, with distances softened by `core`.
double elastic_energy(const std::vector<LineResult>& lines, const Stiffness& stiffness, double core) {
  struct Piece {
    Vector3 middle, chord, burgers;
  };
  std::vector<Piece> pieces;
  for (const LineResult& line : lines) {
    for (std::size_t i = 0; i + 1 < line.points.size(); ++i) {
      const Vector3 chord = line.points[i + 1] - line.points[i];
      const int count = static_cast<int>(std::ceil(chord.norm() / core));
      for (int k = 0; k < count; ++k)
        pieces.push_back({line.points[i] + (k + 0.5) / count * chord, chord / count, line.burgers});
    }
  }
  double sum = 0;
  for (const Piece& one : pieces) {
    for (const Piece& other : pieces) {
      const Vector3 apart = one.middle - other.middle;
      const double distance = std::hypot(apart.norm(), core);
      const Vector3 first = one.burgers.cross(one.chord), second = other.burgers.cross(other.chord);
      const double edge = first.dot(second) - first.dot(apart) * second.dot(apart) / (distance * distance);
      sum += (one.burgers.dot(one.chord) * other.burgers.dot(other.chord) -
              2 * one.burgers.cross(other.burgers).dot(one.chord.cross(other.chord)) +
              edge / (1 - stiffness.poisson_ratio())) /
             distance;
    }
  }
  return sum * stiffness.shear_modulus() / (8 * std::numbers::pi);
}

TEST(Anneal, LowersTheElasticAndCoreEnergyOfLoopsThatGlideAndClimb) {
  Problem problem = bare_substrate("Si", 1000,
                                   {"materials.Si.c44=50.92GPa", "materials.Si.debye_temperature=640K",
                                    "materials.Si.pipe_activation=1.5eV", "temperature=1000K", "output.frames=1"});
  for (const double offset : {0.0, 25.0}) {
    problem.lines.push_back(joined_line(
        "1/2[110]", 40,
        [&](double t) {
          const double across = 18 * std::cos(2 * std::numbers::pi * t), up = 8 * std::sin(2 * std::numbers::pi * t);
          return Vector3(500 + across + offset, 500 - across + offset / 2 + up / 2, -3000 + up + offset / 2);
        },
        Structure::diamond));
  }
  const auto energy = [&] {
    const std::vector<LineResult> lines = run(problem).lines;
    return core_energy(lines, problem) + elastic_energy(lines, problem.sample.substrate.stiffness, 0.4);
  };
  const double start = energy();
  double before = start;
  for (const double duration : {1e-4, 1e-3, 3e-3, 1e-2}) {
    problem.steps.push_back(anneal(duration, 1000));
    const double now = energy();
    EXPECT_LT(now, before) << duration;
    before = now;
  }
  EXPECT_LT(before, 0.95 * start);
}

TEST(Junction, IsTheSameAcrossTheCellWallAndWithTheLinesReversed) {
  const Problem problem = lomer_pair(0.1);
  Problem other = problem;
  const Vector3 shift(150, -450, 0);
  for (PlacedLine& line : other.lines) {
    for (Vector3& point : line.points) point += shift;
  }
  other.lines[1].burgers.uvw *= -1;
  std::ranges::reverse(other.lines[1].points);
  for (Vector3& point : other.lines[1].points) point.y() += 300;

  const Results first = run(problem), second = run(other);
  ASSERT_EQ(second.lines.size(), first.lines.size());
  for (const LineResult& line : first.lines) {
    for (const Vector3& point : line.points) EXPECT_LT(distance_to_lines(point + shift, second.lines, 300), 0.05);
  }
}

}  // namespace
}  // namespace epidis::testing
