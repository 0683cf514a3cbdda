#include "tests/shape/support.h"

namespace epidis::shape_tests {
namespace {

using Part = ShapeError::Part;

void expect_refusal(const ShapePlan& plan, Part part, std::size_t index, const std::string& cause) {
  try {
    const ShapeHistory history(plan);
    ADD_FAILURE() << "not refused: " << cause;
  } catch (const ShapeError& error) {
    EXPECT_THAT(error.what(), testing::HasSubstr(cause));
    EXPECT_EQ(error.part, part) << cause;
    EXPECT_EQ(error.index, index) << cause;
    EXPECT_NE(error.suggestion(), "");
  }
}

Body block(double x) { return body(at(x, 50), {{square_walls(), 10}, {top(), 10}}); }

ShapePlan block_and(const Body& second, int layer = 1) {
  ShapePlan plan = bare_wafer();
  plan.islands = {{1, block(20)}, {layer, second}};
  return plan;
}

TEST(Refusals, ImpossibleIslands) {
  const auto expect = [](const Families& families, const char* cause) {
    expect_refusal(block_and(body(at(70, 50), families)), Part::island, 1, cause);
  };
  expect({{square_walls(), 10}}, "open upward");
  expect({{top(), 10}}, "open in more than one level direction");
  expect({{top(), 10}, {ring(2, 90 * degree, 20 * degree), 10}}, "not a stripe along x or y");
  expect({{top(), 10}, {ring(1, 90 * degree), 10}}, "open sideways");
  expect({{top(), -1}, {square_walls(), 10}}, "is empty");
  expect({{top(), 10}, {square_walls(), 300}}, "wider than four cells");
  expect({{top(), 10}, {square_walls(), 10}, {{-Vector3::UnitZ()}, -5}}, "does not stand on the crystal");
  expect({{top(), 10}, {ring(70, 1), 10}}, "the limit is 64");
  expect({{top(), NAN}, {square_walls(), 10}}, "too far");
}

TEST(Refusals, MaterialsMayTouchButNotOverlap) {
  expect_refusal(block_and(block(39), 2), Part::island, 1, "overlaps one of another material");
  expect_refusal(block_and(block(101), 2), Part::island, 1, "overlaps one of another material");
  EXPECT_NEAR(ShapeHistory(block_and(block(40), 2)).start()->volume(2), 4000, volume_slack);
  EXPECT_NEAR(ShapeHistory(block_and(block(30))).start()->volume(1), 6000, volume_slack);
}

TEST(Refusals, ImpossiblePits) {
  ShapePlan plan = bare_wafer();
  plan.pits = {pit(at(50, 50), {{square_walls(), 10}})};
  expect_refusal(plan, Part::pit, 0, "open downward");
  plan.pits = {pit(at(50, 50), {{square_walls(), 10}, {top(), 20}})};
  plan.plate_thickness = 20;
  expect_refusal(plan, Part::pit, 0, "goes through the plate");
}

TEST(Refusals, ImpossibleMasks) {
  ShapePlan plan = bare_wafer();
  plan.mask = Mask{4, {}};
  expect_refusal(plan, Part::mask, 0, "has no window");
  expect_refusal(masked_wafer(square_walls(), 101), Part::mask, 0, "wider than the cell");
  plan = masked_wafer(square_walls(), 10);
  plan.islands = {{1, block(50)}, {1, block(10)}};
  expect_refusal(plan, Part::island, 1, "stands on the mask alone");
  plan.plate_thickness = 4;
  expect_refusal(plan, Part::mask, 0, "goes through the plate");
}

TEST(Refusals, AnExposedFacetNeedsARate) {
  ShapePlan plan = block_and(block(60));
  plan.islands[0].body[0].name = "(100)";
  plan.steps = {coating(2, 1),
                growth(3, 1, {{top(), 1}, {ring(2, 90 * degree, 90 * degree), 1}, {{-Vector3::UnitX()}, 1}})};
  expect_refusal(plan, Part::step, 1, "the facet (100) is exposed and has no rate");
  plan.steps = {etch(1, {{square_walls(), 1}})};
  expect_refusal(plan, Part::step, 0, "the level facet on top is exposed");
}

TEST(Refusals, OvergrowthNeedsASidewaysLimit) {
  ShapePlan plan = masked_wafer(stripe_walls(), 30);
  plan.steps = {growth(1, 10, {{top(), 1}})};
  expect_refusal(plan, Part::step, 0, "growth out of a window unbounded sideways");
  plan.steps = {etch(10, {{top(), 1}})};
  expect_refusal(plan, Part::step, 0, "the etch under the mask unbounded sideways");
}

TEST(Refusals, ImpossibleSteps) {
  ShapePlan plan = bare_wafer();
  plan.steps = {growth(1, 1, {{top(), -1}})};
  expect_refusal(plan, Part::step, 0, "negative");
  plan.steps = {growth(1, 1, {{top(), 1}, {top(), 2}})};
  expect_refusal(plan, Part::step, 0, "two rates");
  plan.steps = {coating(1, 1e9)};
  expect_refusal(plan, Part::step, 0, "cell sizes");
  plan.plate_thickness = 20;
  plan.steps = {coating(1, 5), coating(std::nullopt, 26)};
  expect_refusal(plan, Part::step, 1, "goes through the plate");
}

TEST(Refusals, TheWorkForAllStepsHasALimit) {
  ShapePlan plan = bare_wafer();
  for (int i = 0; i < 4; ++i) plan.steps.push_back(coating(std::nullopt, 180 * cell));
  expect_refusal(plan, Part::step, 3, "too intricate");
}

TEST(Refusals, AnEtchMustNotCutTheCrystalLoose) {
  ShapePlan plan = bare_wafer();
  const Normals undersides = ring(4, 135 * degree);
  plan.islands = {{1, body(at(50, 50), {{top(), 20}, {undersides, 3}})}};
  plan.steps = {etch(5, {{top(), 0}, {undersides, 1}})};
  expect_refusal(plan, Part::step, 0, "cuts some of the crystal loose");
}

}  // namespace
}  // namespace epidis::shape_tests
