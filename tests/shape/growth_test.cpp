#include "tests/shape/random_plans.h"
#include "tests/shape/support.h"

namespace epidis::shape_tests {
namespace {

Body hexagonal_island(const Vector3& centre, double height, double inradius) {
  return body(centre, {{top(), height}, {planes_10_11(), inradius * std::sin(tilt_10_11)}});
}

TEST(Growth, AFlatFilmStaysFlat) {
  ShapePlan plan = bare_wafer();
  plan.tops = {0, 10};
  plan.steps = {growth(2, 30, {{top(), 2}, {planes_10_11(), 0.1}, {planes_11_20(), 0}}), etch(5, {}),
                etch(65, {{top(), 1}, {planes_10_11(), 3}})};
  const ShapeHistory history = checked(plan);
  expect_flat(*history.during(0, 17), 44);
  EXPECT_NEAR(history.during(0, 17)->volume(2), 34 * cell * cell, volume_slack);
  EXPECT_EQ(history.during(0, 17)->surface()[0].rate, 2);
  expect_flat(*history.during(1, 3), 70);
  EXPECT_EQ(history.during(1, 3)->surface()[0].rate, 0);
  expect_flat(*last_shape(history), 5);
  EXPECT_EQ(last_shape(history)->surface()[0].rate, -1);
  EXPECT_EQ(last_shape(history)->volume(2), 0);
}

TEST(Growth, AnIslandKeepsToItsKineticWulffShape) {
  const Families rates{{top(), 1}, {planes_10_11(), 0.9}, {planes_10_10(), 0.8}};
  Families start = rates;
  for (Family& family : start) family.value *= 5;
  ShapePlan plan = bare_wafer();
  plan.islands = {{1, body(at(3, 96), start)}};
  plan.mask = Mask{2, {}};
  plan.steps = {growth(2, 40, rates)};
  const ShapeHistory history = checked(plan);
  for (const double time : {0.0, 3.0, 21.0, 40.0}) {
    const auto shape = history.during(0, time);
    const double age = 5 + time;
    const double shoulder = (0.9 - 0.8 * std::sin(tilt_10_11)) / std::cos(tilt_10_11);
    const double unit = hexagon_area(0.8) * shoulder + frustum(hexagon_area(1), 0.8, tilt_10_11, 1 - shoulder);
    EXPECT_NEAR(shape->volume(1) + shape->volume(2), unit * std::pow(age, 3), volume_slack);
    for (const FacetRate& facet : plan.steps[0].rates) {
      double reach = 0;
      for (const Face& face : shape->surface()) {
        if (face.ahead != open_air || !face.normal.isApprox(facet.normal)) continue;
        const Vector3 centre = at(face.corners[0].x() < 53 ? 3 : 103, face.corners[0].y() < 46 ? -4 : 96);
        reach = facet.normal.dot(face.corners[0] - centre);
        EXPECT_NEAR(reach, facet.rate * age, 1e-9);
        EXPECT_EQ(face.rate, facet.rate);
      }
      EXPECT_GT(reach, 0);
    }
  }
}

TEST(Growth, SlowFacetsAppearAndFastOnesVanish) {
  ShapePlan plan = bare_wafer();
  plan.islands = {{1, body(at(50, 50), {{top(), 5}, {square_walls(), 5}})}};
  plan.mask = Mask{2, {}};
  plan.steps = {growth(2, 40, {{top(), 2}, {square_walls(), 2}, {planes_111(), 0.5}})};
  const auto shape = last_shape(checked(plan));
  const double distance = 5 * (std::sin(tilt_111) + std::cos(tilt_111)) + 20;
  EXPECT_NEAR(shape->top(), distance / std::cos(tilt_111), 1e-9);
  EXPECT_NEAR(crystal_gain(*shape) + shape->volume(mask_material),
              frustum(4, distance / std::sin(tilt_111), tilt_111, cell), volume_slack);
  EXPECT_EQ(std::ranges::count(shape->surface(), open_air, &Face::ahead), 4);
}

TEST(Growth, PyramidsMeetTheirImagesInTheWallsOfTheCell) {
  ShapePlan plan = bare_wafer();
  plan.islands = {{1, body(at(50, 50), {{planes_111(), 10 * std::sin(tilt_111)}})}};
  plan.mask = Mask{2, {}};
  plan.steps = {growth(2, 40, {{planes_111(), std::sin(tilt_111)}}), growth(3, 30, {{planes_111(), 1}, {top(), 0}})};
  const ShapeHistory history = checked(plan);
  const auto touching = history.during(0, 40);
  EXPECT_NEAR(touching->volume(1) + touching->volume(2), frustum(4, 50, tilt_111, cell), volume_slack);
  EXPECT_TRUE(touching->bare_mask().empty());
  plan.steps[1].duration = 60;
  expect_flat(*last_shape(checked(plan)), 50 * std::tan(tilt_111));
}

TEST(Growth, HexagonalIslandsCoalesceAndFlatten) {
  ShapePlan plan = bare_wafer();
  for (const Vector3& centre : {at(20, 25), at(70, 15), at(45, 70), at(95, 60)}) {
    plan.islands.push_back({1, hexagonal_island(centre, 8, 10)});
  }
  plan.mask = Mask{2, {}};
  plan.steps = {growth(2, 20, {{top(), 1}, {planes_10_11(), 0.6}}), growth(3, 50, {{top(), 0.3}, {planes_10_11(), 1}})};
  const auto shape = last_shape(checked(plan));
  expect_flat(*shape, 43);
  EXPECT_NEAR(shape->volume(1) + shape->volume(2) + shape->volume(3), 43 * cell * cell, volume_slack);
}

TEST(Growth, TheTallestIslandSetsTheHeightOfTheFilm) {
  ShapePlan plan = bare_wafer();
  plan.islands = {{1, hexagonal_island(at(25, 25), 6, 12)}, {1, hexagonal_island(at(70, 60), 14, 15)}};
  plan.steps = {growth(2, 100, {{top(), 0.2}, {planes_10_11(), 1}})};
  expect_flat(*last_shape(checked(plan)), 34);
}

TEST(Growth, AVPitOpensOrClosesByTheRatioOfTheRates) {
  ShapePlan plan = bare_wafer();
  plan.pits = {pit(at(50, 50), {{planes_10_11(), 10 * std::sin(tilt_10_11)}})};
  plan.steps = {growth(1, 20, {{top(), 1}, {planes_10_11(), 0.2}}), growth(2, 40, {{top(), 0.5}, {planes_10_11(), 1}})};
  const ShapeHistory history = checked(plan);
  const double depth = 10 * std::tan(tilt_10_11) + 20 * (1 - 0.2 / std::cos(tilt_10_11));
  const double hollow = frustum(hexagon_area(1), depth / std::tan(tilt_10_11), tilt_10_11, cell);
  EXPECT_NEAR(crystal_gain(*history.during(0, 20)), 20 * cell * cell - hollow, volume_slack);
  expect_flat(*last_shape(history), 40);
  EXPECT_EQ(last_shape(history)->volume(sealed_void), 0);
}

TEST(Growth, AFacetThatShrinksBetweenPitsGetsNoNotch) {
  checked(random_plan("pits", 2));
  checked(random_plan("etches", 2));
  checked(random_plan("symmetric", 0));
}

TEST(Growth, APitOutlivesTheVanishingOfAFacetAtItsMouth) {
  EXPECT_EQ(first_fault(ShapeHistory(random_plan("pits", 40))), "");
}

TEST(Growth, ATrenchClosesWithoutASeam) {
  ShapePlan plan = bare_wafer();
  plan.pits = {pit(at(0, 0), {{stripe_walls(), 10}, {top(), 40}})};
  plan.steps = {coating(1, 15)};
  const ShapeHistory history = checked(plan);
  EXPECT_NEAR(history.during(0, 5)->volume(1), (5 * cell + 2 * 5 * 40) * cell, volume_slack);
  expect_flat(*history.during(0, 10), 10);
  EXPECT_EQ(last_shape(history)->surface().size(), 1);
}

TEST(Growth, LaterLayersCoatTheShape) {
  ShapePlan plan = bare_wafer();
  plan.islands = {{1, body(at(50, 50), {{top(), 30}, {planes_10_10(), 10}})}};
  plan.steps = {coating(2, 3), coating(3, 2), coating(std::nullopt, 4)};
  const ShapeHistory history = checked(plan);
  const auto coated = history.during(1, 2);
  EXPECT_NEAR(coated->volume(2), 3 * cell * cell + 30 * (hexagon_area(13) - hexagon_area(10)), volume_slack);
  EXPECT_NEAR(coated->volume(3), 2 * cell * cell + 30 * (hexagon_area(15) - hexagon_area(13)), volume_slack);
  EXPECT_EQ(coated->filling_at(at(50, 64, 20)), 3);
  EXPECT_EQ(last_shape(history)->volume(3), 0);
  EXPECT_NEAR(last_shape(history)->volume(2), cell * cell + 30 * (hexagon_area(11) - hexagon_area(10)), volume_slack);
}

TEST(Growth, AnEtchOpensAPitOnItsSlowFacets) {
  ShapePlan plan = bare_wafer();
  plan.pits = {pit(at(50, 50), {{square_walls(), 5}, {top(), 10}})};
  plan.steps = {etch(10, {{top(), 1}, {square_walls(), 3}, {planes_111(), 1}})};
  const double distance = 5 * std::sin(tilt_111) + 10 * std::cos(tilt_111) + 10;
  const double mouth = (distance - 10 * std::cos(tilt_111)) / std::sin(tilt_111);
  EXPECT_NEAR(crystal_gain(*last_shape(checked(plan))), -10 * cell * cell - frustum(4, mouth, tilt_111, 10),
              volume_slack);
}

TEST(Growth, AnEtchRemovesAnIsland) {
  ShapePlan plan = bare_wafer();
  plan.islands = {{1, hexagonal_island(at(0, 0), 10, 15)}};
  plan.steps = {etch(30, {{top(), 0.1}, {planes_10_11(), 1}})};
  expect_flat(*last_shape(checked(plan)), -3);
}

}  // namespace
}  // namespace epidis::shape_tests
