#include "tests/shape/random_plans.h"
#include "tests/shape/support.h"

namespace epidis::shape_tests {
namespace {

TEST(Masks, AStripeGrowsIntoATriangleAndThenAFlatFilm) {
  ShapePlan plan = masked_wafer(stripe_walls(), 30);
  plan.steps = {growth(1, 40, {{top(), 1}, {planes_11_22(), 0.2}, {planes_11_20(), 0.5}}),
                growth(2, 60, {{top(), 0.2}, {planes_11_22(), 1}, {planes_11_20(), 1}})};
  const ShapeHistory history = checked(plan);
  const double foot = 15 + 8 / std::sin(tilt_11_22);
  const double apex = foot * std::tan(tilt_11_22);
  EXPECT_NEAR(history.during(0, 40)->volume(1), foot * apex * cell, volume_slack);
  EXPECT_EQ(std::ranges::count(history.during(0, 40)->surface(), open_air, &Face::ahead), 2);
  const auto film = last_shape(history);
  expect_flat(*film, apex + 12);
  EXPECT_NEAR(surface_area(*film, mask_material), (2 * 70 + 2 * 4) * cell, 1e-6);
  EXPECT_NEAR(film->volume(mask_material), 70 * 4 * cell, volume_slack);
  EXPECT_EQ(film->volume(sealed_void), 0);
}

TEST(Masks, TheWallsOfAWindowNeedNoRate) {
  ShapePlan plan = masked_wafer(ring(6, 90 * degree), 20);
  plan.steps = {growth(1, 40, {{top(), 2}, {planes_10_11(), 0.3}})};
  const double foot = 10 / std::cos(30 * degree) + 12 / std::sin(tilt_10_11);
  EXPECT_NEAR(last_shape(checked(plan))->volume(1), frustum(hexagon_area(1), foot, tilt_10_11, cell), volume_slack);
}

TEST(Masks, ASquareWindowGrowsACubicPyramid) {
  ShapePlan plan = masked_wafer(square_walls(), 40, at(0, 100));
  plan.steps = {growth(1, 50, {{top(), 1}, {planes_111(), 0}})};
  const ShapeHistory history = checked(plan);
  for (const double time : {0.001, 10.0, 50.0}) {
    EXPECT_NEAR(history.during(0, time)->volume(1), frustum(4, 20, tilt_111, time), volume_slack);
  }
}

/// Wings with undersides at 45°, which meet at the time 20 and 10 nm above the mask.
ShapePlan wings() {
  ShapePlan plan = masked_wafer(stripe_walls(), 60);
  plan.steps = {growth(1, 30, {{top(), 1}, {stripe_walls(), 1}, {ring(2, 135 * degree), 0.5 / std::numbers::sqrt2}})};
  return plan;
}

TEST(Masks, OverhangsSealAVoidThatStays) {
  const ShapeHistory history = checked(wings());
  EXPECT_EQ(history.during(0, 19.9)->volume(sealed_void), 0);
  const auto film = last_shape(history);
  expect_flat(*film, 30);
  EXPECT_NEAR(film->volume(sealed_void), 10 * 10 * cell, 0.2);
  EXPECT_NEAR(surface_area(*film, sealed_void), 20 * std::numbers::sqrt2 * cell, 0.1);
  EXPECT_EQ(film->filling_at(at(1, 7, 5)), sealed_void);
  for (const Face& face : film->surface()) EXPECT_EQ(face.rate, face.ahead == open_air ? 1 : 0);
}

TEST(Masks, AnEtchOpensAVoid) {
  ShapePlan plan = wings();
  plan.steps.push_back(etch(24, {{top(), 1}, {ring(2, 135 * degree), 0}}));
  const ShapeHistory history = checked(plan);
  EXPECT_EQ(history.during(1, 19)->filling_at(at(0, 0, 3)), sealed_void);
  EXPECT_EQ(last_shape(history)->filling_at(at(0, 0, 3)), open_air);
  EXPECT_NEAR(last_shape(history)->volume(1), (6 * cell - 100 + 16) * cell, 0.2);
}

ShapePlan pillar() {
  ShapePlan plan = masked_wafer(planes_10_10(), 40);
  plan.tops = {0, 30};
  plan.mask->pattern_covers = true;
  return plan;
}

TEST(Masks, AnEtchLeavesAPillarUnderADot) {
  ShapePlan plan = pillar();
  plan.steps = {etch(60, {{top(), 1}, {planes_10_10(), 0}}), coating(2, 5)};
  plan.steps[1].strips_mask = true;
  const ShapeHistory history = checked(plan);
  const auto etched = history.during(0, 60);
  EXPECT_NEAR(etched->volume(1), 26 * hexagon_area(20), volume_slack);
  EXPECT_NEAR(crystal_gain(*etched), -30 * cell * cell + 56 * hexagon_area(20), volume_slack);
  EXPECT_NEAR(crystal_gain(*last_shape(history)), -25 * cell * cell + 56 * hexagon_area(25), volume_slack);
  EXPECT_EQ(last_shape(history)->volume(mask_material), 0);
}

TEST(Masks, AnEtchUndercutsADot) {
  ShapePlan plan = pillar();
  plan.steps = {etch(54, {{top(), 1}, {planes_10_10(), 0.1}})};
  EXPECT_NEAR(crystal_gain(*last_shape(checked(plan))), -24 * cell * cell + 50 * hexagon_area(15), volume_slack);
}

TEST(Masks, AnEtchStopsAtAVGroove) {
  ShapePlan plan = masked_wafer(stripe_walls(), 40);
  plan.steps = {etch(80, {{top(), 1}, {planes_111(), 0}})};
  const auto shape = last_shape(checked(plan));
  EXPECT_NEAR(crystal_gain(*shape), -60 * 4 * cell - 20 * 20 * std::tan(tilt_111) * cell, volume_slack);
}

TEST(Masks, AnEtchFindsTheFacetsRoundAnAskewWindow) {
  ShapePlan plan = masked_wafer(ring(4, 90 * degree, 30 * degree), 30);
  plan.steps = {etch(100, {{top(), 1}, {planes_111(), 0.1}})};
  const double mouth = 15 * (std::cos(30 * degree) + std::sin(30 * degree)) + 10 / std::sin(tilt_111);
  EXPECT_NEAR(last_shape(checked(plan))->floor() + cell, -mouth * std::tan(tilt_111), 1e-6);
}

TEST(Masks, AFrontThatAlmostTouchesAnEdgeGoesOn) {
  // A gap about as wide as the resolution is left at an edge. An etch that stalls there runs into the limit on work,
  // and never gets to the moment when it leaves some crystal on the mask alone.
  EXPECT_THAT([] { return ShapeHistory(random_plan("etches", 52)); },
              testing::ThrowsMessage<ShapeError>(testing::HasSubstr("cuts some of the crystal loose")));
}

TEST(Masks, CrystalFillsARecessedWindowBeforeItSpreads) {
  ShapePlan plan = masked_wafer(square_walls(), 20);
  plan.steps = {etch(3, {{top(), 1}}), growth(1, 13, {{top(), 1}, {square_walls(), 2}})};
  const ShapeHistory history = checked(plan);
  EXPECT_NEAR(history.during(1, 2)->volume(1), 2 * 20 * 20, volume_slack);
  EXPECT_NEAR(last_shape(history)->volume(1), 3 * 20 * 20 + 10 * 60 * 60, volume_slack);
}

TEST(Masks, CrystalOvergrowsADot) {
  ShapePlan plan = pillar();
  plan.steps = {growth(2, 40, {{top(), 0.5}, {planes_10_11(), 1}})};
  const auto film = last_shape(checked(plan));
  expect_flat(*film, 50);
  EXPECT_NEAR(film->volume(2), 20 * cell * cell, volume_slack);
}

}  // namespace
}  // namespace epidis::shape_tests
