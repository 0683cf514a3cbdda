#include <fmt/format.h>
#include <gtest/gtest.h>

#include <random>

#include "engine/core/geometry.h"
#include "engine/core/units.h"
#include "engine/elasticity/angular_integrals.h"
#include "engine/sample/on_shape.h"
#include "engine/sample/stack.h"
#include "engine/shape/shape.h"
#include "tests/verification/support.h"

namespace epidis::testing {
namespace {

/// Only the rule of extension acts, so the lines are straight and need no solve.
const std::string rule_alone = R"(
  physics = { elastic = false, glide = false, pipe_climb = false, bulk_climb = false }
  cell.size = "200 nm"
  substrate.material = "GaN"
  temperature = "1300 K"
  output.frames = 2
)";

Vector3 last_direction(const LineResult& line) { return (line.points.back() - line.points.rbegin()[1]).normalized(); }

double degrees_between(const Vector3& first, const Vector3& second) {
  return std::atan2(first.cross(second).norm(), first.dot(second)) / units::degree;
}

TEST(FacetGrowth, AFlatFilmDescribedByFacetsGivesTheFlatResult) {
  const std::string job = R"(
    cell.size = "200 nm"
    substrate.material = "AlN"
    line = [{ burgers = "1/3[2-1-10]", points_nm = [[90, 110, -30], [90, 110, 10]] }]
    step = [{ grow = "Al0.87Ga0.13N", thickness = "30 nm", rate = "2 um/h", temperature = "1382 K" }]
    output.frames = 2
  )";
  const Results flat = run(job_from(job + "layer = [{ material = 'AlN', thickness = '10 nm' }]"));
  const Results faceted =
      run(job_from(job + "island = [{ material = 'AlN', facets = { '(0001)' = '10 nm', '{10-11}' = '180 nm' } }]",
                   {"step.1.rate={ '(0001)' = '2 um/h', '{10-11}' = '1 um/h' }"}));
  const LayerResult &expected = flat.layers.at(1), &found = faceted.layers.at(1);
  EXPECT_NEAR(found.thickness, 30, 1e-6);
  EXPECT_LT(report("Inclination", found.inclination.mean.value(), expected.inclination.mean.value()), 0.03);
  EXPECT_LT(report("Stress", found.stress, expected.stress), 0.002);
  EXPECT_LT(report("Curvature", faceted.history.back().curvature.x(), flat.history.back().curvature.x()), 0.005);
  EXPECT_EQ(faceted.history.back().threading_count, 1);
}

/// A ridge along y with two facets of this family, over a line that is 20 nm from its crest.
Problem line_under_ridge(const std::string& rise, const std::string& burgers) {
  Problem problem = job_from(rule_alone + fmt::format(R"(
    island = [{{ material = "GaN", facets = {{ '(2-1-1{0})' = "30 nm", '(-211{0})' = "30 nm" }} }}]
    mask = {{}}
    line = [{{ burgers = "{1}", points_nm = [[10, 10, -30], [10, 10, 0]] }}]
    step = [{{ grow = "GaN", thickness = "10 nm", rate = "1 um/h" }}])",
                                                      rise, burgers));
  PlacedLine& line = problem.lines.front();
  line.points = {{120, 100, -30}, {120, 100, 500}};
  end_at_first_surface(*starting_stack(problem.sample).shape, line);
  return problem;
}

TEST(FacetGrowth, ALineUnderASlantingFacetTakesTheDirectionOfLowestEnergy) {
  int basal = 0, upright = 0;
  for (const char* rise : {"1", "2", "4"}) {
    for (const char* burgers : {"1/3[2-1-10]", "1/3[11-20]", "[0001]"}) {
      const Problem problem = line_under_ridge(rise, burgers);
      const Stack stack = final_stack(problem.sample, problem.steps);
      const LineResult line = run(problem).lines.at(0);
      const SurfacePoint exit = stack.shape->nearest_surface(line.points.back());
      const Vector3 normal = exit.face->normal;
      std::vector<Vector3> candidates{normal, Vector3::UnitZ()};
      for (const double angle : {-60, -30, 0, 30, 60}) {
        candidates.emplace_back(std::cos(angle * units::degree), std::sin(angle * units::degree), 0);
      }
      const Vector3 best = std::ranges::min(candidates, {}, [&](const Vector3& direction) {
        const Matrix3 energy = angular_integrals(stack.slabs.back().stiffness, direction).b;
        return line.burgers.dot(energy * line.burgers) / direction.dot(normal);
      });
      EXPECT_LT(exit.distance, 1e-3);
      EXPECT_LT(degrees_between(last_direction(line), best), 0.5) << rise << ' ' << burgers;
      basal += best.z() == 0 ? 1 : 0;
      upright += best.z() == 1 ? 1 : 0;
    }
  }
  std::cout << basal << " in the basal plane, " << upright << " upright\n";
  EXPECT_GT(basal, 0);
}

TEST(FacetGrowth, TheMaskStopsLinesAndTheWindowLetsThemThrough) {
  const Results results = run(job_from(rule_alone + R"(
    mask = { width = "80 nm", thickness = "5 nm" }
    line = [{ burgers = "[0001]", points_nm = [[20, 50, -30], [20, 50, 0]] },
            { burgers = "[0001]", points_nm = [[100, 50, -30], [100, 50, 0]] }]
    step = [{ grow = "GaN", thickness = "30 nm", rate = { '(0001)' = "1 um/h", "{11-20}" = "4 um/h" } }])"));
  EXPECT_LT((results.lines.at(0).points.back() - Vector3(20, 50, -5)).norm(), 1e-6);
  EXPECT_LT((results.lines.at(1).points.back() - Vector3(100, 50, 30)).norm(), 1e-3);
  EXPECT_EQ(results.history.back().threading_count, 1);
  EXPECT_NEAR(results.layers.at(0).thickness, 30, 1e-6);
}

/// Two lines that leave a ridge through opposite walls, which then run sideways until they meet.
Results meeting_lines(const std::string& second_burgers) {
  return run(job_from(rule_alone + fmt::format(R"(
    island = [{{ material = "GaN", facets = {{ '(0001)' = "60 nm", '(2-1-10)' = "70 nm", '(-2110)' = "70 nm" }} }}]
    mask = {{}}
    line = [{{ burgers = "1/3[2-1-10]", points_nm = [[140, 90, -30], [140, 90, 30], [170, 90, 30]] }},
            {{ burgers = "{}", points_nm = [[60, 90, -30], [60, 90, 30], [30, 90, 30]] }}]
    step = [{{ grow = "GaN", thickness = "10 nm", rate = {{ '(0001)' = "1 um/h", "{{11-20}}" = "4 um/h" }} }}])",
                                               second_burgers)));
}

TEST(FacetGrowth, OppositeLinesJoinWhereTwoFrontsMeet) {
  const Results results = meeting_lines("1/3[-2110]");
  ASSERT_EQ(results.lines.size(), 1U);
  const std::vector<Vector3>& points = results.lines[0].points;
  EXPECT_EQ(points.front().z(), -30);
  EXPECT_EQ(points.back().z(), -30);
  EXPECT_NEAR(std::abs(points.back().x() - points.front().x()), 120, 1e-6);
  EXPECT_EQ(results.history.back().threading_count, 0);
}

TEST(FacetGrowth, LikeLinesRunOnToTheSurfaceWhereTwoFrontsMeet) {
  const Results results = meeting_lines("1/3[2-1-10]");
  ASSERT_EQ(results.lines.size(), 2U);
  for (const LineResult& line : results.lines) EXPECT_GT(std::abs(line.points.back().z() - 30), 29.9);
}

TEST(FacetGrowth, AnEtchCutsTheLinesThatItLaysBare) {
  const Results results = run(job_from(rule_alone + R"(
    mask = { pattern = "dots", width = "80 nm" }
    line = [{ burgers = "[0001]", points_nm = [[0, 100, -20], [200, 100, -20]] }]
    step = [{ etch = "30 nm", rate = { '(0001)' = "1 um/h", "{11-20}" = "0 um/h" } }])"));
  ASSERT_EQ(results.lines.size(), 1U);
  const auto [low, high] = std::minmax({results.lines[0].points.front().x(), results.lines[0].points.back().x()});
  EXPECT_NEAR(std::fmod(low + 400, 200), 60, 1e-3);
  EXPECT_NEAR(high - low, 80, 1e-3);
}

TEST(FacetGrowth, EveryFrameHoldsTheSurfaceAndTheStress) {
  const Results results = run(job_from(R"(
    cell.size = "100 nm"
    substrate.material = "Si"
    island = [{ material = "Si0.8Ge0.2", facets = { '(001)' = "20 nm", "{111}" = "22 nm" } }]
    step = [{ grow = "Si0.8Ge0.2", thickness = "4 nm", rate = "1 um/h", temperature = "900 K" }]
    output.frames = 2)"));
  ASSERT_EQ(results.snapshots.size(), 3U);
  for (const Snapshot& snapshot : results.snapshots) {
    double top = 0, least = 0;
    for (const Snapshot::Facet& facet : snapshot.facets) top = std::max(top, facet.corners.front().z());
    for (const auto& stress : snapshot.stress.values) least = std::min(least, static_cast<double>(stress[0]));
    EXPECT_NEAR(top, 20 + 2.0 * static_cast<double>(snapshot.frame), 1e-6);
    EXPECT_LT(least, -0.5);
  }
  EXPECT_GT(results.history.front().relaxation.value(), 0.4);
}

std::string random_job(unsigned seed) {
  std::mt19937 random(seed);
  const auto between = [&](double low, double high) {
    return low + (high - low) * static_cast<double>(random() % 1000) / 1000;
  };
  const auto rates = [&] {
    std::string table;
    for (const char* facet : {"(0001)", "{10-11}", "{10-10}", "{11-22}", "{11-20}"}) {
      table += fmt::format("{}'{}' = '{:.2f} um/h'", table.empty() ? "{ " : ", ", facet, between(0.5, 3));
    }
    return table + " }";
  };
  const auto relief = [&](const char* table, const char* more) {
    const double x = between(0, 200), y = between(0, 200), height = between(10, 30), width = between(25, 45);
    return fmt::format("[[{}]]\ncentre_nm = [{}, {}]\nfacets = {{ '(0001)' = '{:.1f} nm', '{}' = '{:.1f} nm' }}\n{}\n",
                       table, x, y, height, random() % 2 == 0 ? "{10-11}" : "{11-22}", width, more);
  };
  std::string job = fmt::format(R"(
    seed = {}
    cell.size = "200 nm"
    substrate.material = "GaN"
    temperature = "1250 K"
    threading = {{ count = {{ a = 6, c = 1, "a+c" = 1 }}, depth = "90 nm" }}
    physics.elastic = false
    output.frames = 4
  )",
                                seed);
  if (seed % 4 == 0) job += fmt::format("mask.width = '{:.1f} nm'\n", between(60, 150));
  if (seed % 4 == 1) job += relief("pit", "");
  for (int i = 0; i < 2 && seed % 4 > 1; ++i) job += relief("island", "material = 'GaN'");
  if (seed % 4 == 3) job += "[mask]\n";
  for (int i = 0; i < 2; ++i) job += "[[step]]\ngrow = 'GaN'\nduration = '60 s'\nrate = " + rates() + "\n";
  return job + "[[step]]\netch = '5 nm'\nrate = '1 um/h'\n";
}

/// A line may end on the surface or the mask, at an anchor, or where the Burgers vectors that meet there sum to zero.
void expect_sound_lines(const Snapshot& snapshot, const Shape& shape) {
  std::vector<std::pair<Vector3, Vector3>> buried;
  for (const Snapshot::Dislocation& line : snapshot.lines) {
    for (const Vector3& point : line.points) {
      EXPECT_TRUE(is_crystal(shape.filling_at(point)) || shape.nearest_surface(point).distance < 0.01) << point;
    }
    const auto note = [&](const Vector3& end, bool anchored, const Vector3& burgers) {
      if (!anchored && shape.nearest_surface(end).distance > 0.01) buried.emplace_back(end, burgers);
    };
    note(line.points.front(), line.starts_at_anchor, line.indices.uvw);
    note(line.points.back(), line.ends_at_anchor, -line.indices.uvw);
  }
  for (const auto& end : buried) {
    Vector3 net = Vector3::Zero();
    for (const auto& [point, burgers] : buried) {
      if (nearest_image(point - end.first, shape.cell_size()).norm() < 1e-5) net += burgers;
    }
    EXPECT_LT(net.norm(), 1e-9) << "loose end at " << end.first.transpose();
  }
}

class RandomFacets : public ::testing::TestWithParam<unsigned> {};

TEST_P(RandomFacets, LeaveEveryLineEndingOnTheSurfaceAtAnAnchorAtTheMaskOrAtAJunction) {
  const std::string job = random_job(GetParam());
  SCOPED_TRACE(job);
  const Problem problem = job_from(job);
  const Results results = run(problem);
  int anchors = 0;
  for (const auto& line : results.snapshots.back().lines) anchors += line.starts_at_anchor + line.ends_at_anchor;
  EXPECT_EQ(anchors, 8);
  for (const Snapshot& snapshot : results.snapshots) {
    double time = results.history.at(snapshot.frame).time;
    std::size_t step = 0;
    for (; step + 1 < problem.steps.size() && time > problem.steps[step].duration; ++step)
      time -= problem.steps[step].duration;
    expect_sound_lines(snapshot, *stack_during(problem.sample, problem.steps, step, time).shape);
  }
}

/// EPIDIS_SEEDS asks for a longer run.
unsigned seed_count() {
  const char* count = std::getenv("EPIDIS_SEEDS");
  return count == nullptr ? 8 : std::stoul(count);
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomFacets, ::testing::Range(0U, seed_count()));

}  // namespace
}  // namespace epidis::testing
