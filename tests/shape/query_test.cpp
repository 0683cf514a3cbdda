#include "tests/shape/support.h"

namespace epidis::shape_tests {
namespace {

/// A ridge from x = 80 to 120 that is 30 nm tall, on a plate.
std::shared_ptr<const Shape> ridge() {
  ShapePlan plan = bare_wafer();
  plan.plate_thickness = 50;
  plan.islands = {{1, body(at(0, 0), {{stripe_walls(), 20}, {top(), 30}})}};
  return ShapeHistory(plan).start();
}

TEST(Queries, FacesAreAsFewAsCanBe) {
  const auto shape = ridge();
  EXPECT_EQ(shape->surface().size(), 6);
  EXPECT_EQ(shape->interfaces().size(), 2);
  EXPECT_EQ(shape->cuts().size(), 10);
  EXPECT_EQ(shape->top(), 30);
  EXPECT_EQ(shape->floor(), -50);
  EXPECT_NEAR(shape->volume(0), 50 * cell * cell, volume_slack);
  EXPECT_NEAR(shape->volume(open_air), 60 * 30 * cell, volume_slack);
}

TEST(Queries, AnswerInTheImageThatWasAskedAbout) {
  const auto shape = ridge();
  EXPECT_EQ(shape->filling_at(at(-310, 712, 29)), 1);
  EXPECT_EQ(shape->filling_at(at(0, 0, -51)), open_air);
  const SurfacePoint nearest = shape->nearest_surface(at(-277, 712, 34));
  EXPECT_NEAR((nearest.position - at(-280, 712, 30)).norm(), 0, 1e-9);
  EXPECT_NEAR(nearest.distance, 5, 1e-9);
  EXPECT_EQ(shape->surface_within(at(18, 5, 27), 4).size(), 2);
}

TEST(Queries, APathCrossesEachImage) {
  const auto shape = ridge();
  const std::vector<SurfacePoint> found = shape->crossings(at(0, 0, 10), at(200, 0, 10));
  ASSERT_EQ(found.size(), 4);
  for (int i = 0; i < 4; ++i) {
    EXPECT_NEAR(found[i].distance, (std::array{20, 80, 120, 180}[i]), 1e-9);
    EXPECT_EQ(found[i].face->normal.x(), i % 2 == 0 ? 1 : -1);
  }
  EXPECT_TRUE(shape->crossings(at(20, 0, 10), at(80, 0, 10)).empty());
  EXPECT_EQ(shape->crossings(at(0, 0, 40), at(0, 0, -60)).size(), 2);
}

TEST(Queries, TheWayOutLeavesASteepWall) {
  const auto shape = ridge();
  const std::vector<Vector3> way = shape->way_out(at(20, 5, 3));
  ASSERT_GT(way.size(), 1);
  EXPECT_GT(shape->nearest_surface(way.back()).distance, 5);
  EXPECT_EQ(shape->way_out(at(5, 5, 30)).size(), 1);
  EXPECT_EQ(shape->way_out(at(5, 5, -50)).size(), 1);
}

TEST(Queries, AllWaysInAVoidEndAtOnePoint) {
  ShapePlan plan = bare_wafer();
  plan.pits = {body(at(50, 50, -30), {{square_walls(), 10}, {ring(2, 0), 5}, {{-Vector3::UnitZ()}, 5}}),
               body(at(65, 50, -20), {{square_walls(), 10}, {ring(2, 0), 8}, {{-Vector3::UnitZ()}, 8}})};
  const auto shape = ShapeHistory(plan).start();
  const Vector3 end = shape->way_out(at(41, 42, -34)).back();
  EXPECT_EQ(shape->filling_at(end), sealed_void);
  EXPECT_NEAR((shape->way_out(at(174, 58, -13)).back() - end - at(100, 0)).norm(), 0, 1e-9);
}

}  // namespace
}  // namespace epidis::shape_tests
