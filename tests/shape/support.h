#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/shape/checks.h"
#include "tests/shape/plans.h"

namespace epidis::shape_tests {

/// In nm³: a film over the cell that is as thin as the shapes resolve.
inline constexpr double volume_slack = 1e-6 * cell * cell;

/// The history, which must keep the rules that hold for any plan.
inline ShapeHistory checked(const ShapePlan& plan) {
  ShapeHistory history(plan);
  EXPECT_EQ(first_fault(history), "");
  EXPECT_LT(largest_difference(history), 1e-5);
  return history;
}

inline void expect_flat(const Shape& shape, double height) {
  int open = 0;
  for (const Face& face : shape.surface()) {
    if (face.ahead != open_air) continue;
    ++open;
    EXPECT_EQ(face.normal, Vector3::UnitZ());
    EXPECT_EQ(face.corners.size(), 4);
    EXPECT_NEAR(face.corners[0].z(), height, 1e-9);
  }
  EXPECT_EQ(open, 1);
}

inline double hexagon_area(double inradius) { return 2 * std::numbers::sqrt3 * inradius * inradius; }

/// Of a regular pyramid that is cut off at `height`. Its base has the area `shape_factor` × inradius².
inline double frustum(double shape_factor, double inradius, double tilt, double height) {
  const double upper = std::max(0.0, inradius - height / std::tan(tilt));
  return shape_factor * std::tan(tilt) * (std::pow(inradius, 3) - std::pow(upper, 3)) / 3;
}

}  // namespace epidis::shape_tests
