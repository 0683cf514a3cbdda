#include <gtest/gtest.h>

#include <set>

#include "engine/crystal/input_error.h"
#include "engine/materials/alloy.h"
#include "engine/sample/placement.h"
#include "engine/sample/threading.h"

namespace epidis {
namespace {

/// 40 nm of GaN on AlN.
Sample film(double cell_size = 200, std::optional<double> plate_thickness = std::nullopt) {
  Sample sample;
  sample.cell_size = cell_size;
  sample.substrate = make_material("AlN");
  sample.plate_thickness = plate_thickness;
  sample.layers = {{make_material("GaN"), 40}};
  sample.temperature = 300;
  return sample;
}

PlacedLine place(const Sample& sample, std::vector<Vector3> points, bool closed = false) {
  const Stack stack = starting_stack(sample);
  for (Vector3& point : points) point = place_point(stack, point);
  return place_line(stack, {Vector3::UnitX()}, std::move(points), closed);
}

std::pair<LineEnd, LineEnd> ends(const PlacedLine& line) { return {line.start, line.end}; }

TEST(Stack, InterfaceBelongsToTheSlabAboveIt) {
  const Sample sample = film();
  const Stack stack = starting_stack(sample);
  EXPECT_FALSE(stack.is_plate());
  EXPECT_EQ(stack.slab_index(-1e9), 0);
  EXPECT_EQ(stack.slab_index(0), 1);
  EXPECT_EQ(stack.slab_index(1000), 1);
}

TEST(Stack, ThicknessAndTemperatureFollowTheRecipe) {
  const Sample sample = film();
  const std::vector<Step> steps{{Layer{make_material("AlN"), 10}, 5, 1000, 1000},
                                {std::nullopt, 60, 1000, 1200},
                                {Layer{make_material("GaN"), 100}, 200, 1200, 800}};
  EXPECT_EQ(stack_during(sample, steps, 0, 0).slabs.size(), 3);
  EXPECT_EQ(stack_during(sample, steps, 1, 30).top(), 50);
  EXPECT_EQ(stack_during(sample, steps, 2, 50).top(), 75);
  EXPECT_EQ(stack_during(sample, steps, 2, 50).temperature, 1100);
  EXPECT_EQ(final_stack(sample, steps).top(), 150);
}

TEST(Stack, LoadAddsToTheMisfitStressOfEverySlab) {
  const Sample unloaded = film();
  Sample loaded = film();
  loaded.load = -0.1 * Stress::Identity();
  EXPECT_NEAR(starting_stack(loaded).slabs[1].misfit(0, 0), 3.111 / 3.189 - 1, 1e-12);
  EXPECT_EQ(starting_stack(loaded).slabs[0].stress, loaded.load);
  EXPECT_TRUE(starting_stack(loaded).slabs[1].stress.isApprox(starting_stack(unloaded).slabs[1].stress + loaded.load));
}

// The values come from a separate implementation of MT19937-64.
TEST(Threading, SeedGivesTheSameLinesOnEveryPlatform) {
  const Sample sample = film(396);
  const auto lines = random_threading_lines(starting_stack(sample), {.counts = {2, 0, 1}, .seed = 1});
  ASSERT_EQ(lines.size(), 3);
  EXPECT_EQ(lines[0].points[0], Vector3(53.01515102896292, 54.0171864010141, -30));
  EXPECT_EQ(lines[1].points[1], Vector3(8.3255944530239, 138.95565305803612, 40));
  EXPECT_EQ(lines[2].points[1], Vector3(186.41784446613204, 29.472315868182005, 40));
  EXPECT_EQ(lines[0].burgers.uvw, Vector3(1, 0, 0));
  EXPECT_EQ(lines[1].burgers.uvw, Vector3(0, -1, 0));
  EXPECT_EQ(lines[2].burgers.uvw, Vector3(0, 1, -1));
}

TEST(Threading, CrowdedLinesKeepApartAcrossTheBoundaryAndUseEveryVariant) {
  const Sample sample = film(80);
  const auto lines = random_threading_lines(starting_stack(sample), {.counts = {80, 20, 150}});
  std::set<std::array<double, 3>> variants;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    variants.insert({lines[i].burgers.uvw.x(), lines[i].burgers.uvw.y(), lines[i].burgers.uvw.z()});
    for (std::size_t j = 0; j < i; ++j) {
      const Vector3 offset = lines[i].points[0] - lines[j].points[0];
      ASSERT_GE(std::hypot(std::remainder(offset.x(), 80), std::remainder(offset.y(), 80)), threading_separation);
    }
  }
  EXPECT_EQ(variants.size(), 6 + 2 + 12);
}

TEST(Threading, LinesInAPlateStartOnItsBottom) {
  const Sample plate = film(200, 60);
  const PlacedLine line = random_threading_lines(starting_stack(plate), {.counts = {1, 0, 0}}).at(0);
  EXPECT_EQ(ends(line), std::pair(LineEnd::bottom, LineEnd::top));
  EXPECT_EQ(line.points[0].z(), -60);
}

TEST(Threading, RatioIsRoundedToTheTotal) {
  EXPECT_EQ(apportion(10, {3, 6, 1}), (std::array{3, 6, 1}));
  EXPECT_EQ(apportion(10, {1, 1, 1}), (std::array{4, 3, 3}));
  EXPECT_EQ(apportion(7, {0, 0.7, 0.3}), (std::array{0, 5, 2}));
}

TEST(Placement, EndsOnSurfacesSlideAndOthersAnchor) {
  using enum LineEnd;
  EXPECT_EQ(ends(place(film(), {{9, 9, -30}, {9, 9, 40}})), std::pair(anchor, top));
  EXPECT_EQ(ends(place(film(200, 60), {{9, 9, 40}, {9, 9, -60}})), std::pair(top, bottom));
  EXPECT_EQ(ends(place(film(), {{9, 9, 0}, {50, 9, 0}})), std::pair(anchor, anchor));
  EXPECT_EQ(ends(place(film(), {{0, 9, 40}, {100, 9, 0}, {200, 9, 40}})), std::pair(top, top));
  EXPECT_EQ(place(film(), {{9, 9, -30}, {9, 9, 40.0001}}).points.back().z(), 40);
}

TEST(Placement, EndsOnePeriodApartJoinExactly) {
  const PlacedLine line = place(film(), {{0, 80, 0}, {200.0001, 80, 0}});
  EXPECT_EQ(ends(line), std::pair(LineEnd::joined, LineEnd::joined));
  EXPECT_EQ(line.points.back(), Vector3(200, 80, 0));
}

TEST(Placement, LoopRepeatsItsFirstPointOnce) {
  const std::vector<Vector3> loop{{0, 0, 0}, {9, 0, 0}, {0, 9, 0}, {0, 0, 0}};
  EXPECT_EQ(place(film(), {loop[0], loop[1], loop[2]}, true).points, loop);
  EXPECT_EQ(place(film(), loop, true).points, loop);
  EXPECT_EQ(place(film(), loop).start, LineEnd::joined);
}

TEST(Placement, LinesThatTheModelCannotHoldAreRefused) {
  const std::vector<std::vector<Vector3>> bad{
      {{9, 9, 0}},                                        // One point.
      {{9, 9, 0}, {9, 9, 0}, {9, 9, 40}},                 // A repeated point.
      {{9, 9, 0}, {9, 9, 41}},                            // Above the crystal.
      {{9, 9, -61}, {9, 9, 40}},                          // Under it.
      {{0, 9, 40}, {200, 9, 40}},                         // In the surface.
      {{0, 9, 0}, {9, 9, 40}, {20, 9, 0}},                // Touching the surface.
      {{9, 9, -30}, {9, 9, 20}},                          // The upper anchor doubles back.
      {{9, 9, -30}, {30, 9, 0}, {9, 9, 20}},              // One anchor continues onto the other.
      {{0, 9, 0}, {50, 9, 0}, {20, 9, 0}, {20, 9, 40}}};  // A hairpin.
  for (std::size_t i = 0; i < bad.size(); ++i) EXPECT_THROW(place(film(200, 60), bad[i]), InputError) << i;
  EXPECT_THROW(place(film(), {{0, 0, 0}, {9, 0, 0}}, true), InputError);
}

}  // namespace
}  // namespace epidis
