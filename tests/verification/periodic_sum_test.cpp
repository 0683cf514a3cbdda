#include "engine/elasticity/periodic_sum.h"

#include <gtest/gtest.h>

#include <complex>
#include <numbers>
#include <random>

#include "engine/materials/alloy.h"

namespace epidis {
namespace {

using std::numbers::pi;

constexpr double cell = 100;

Stress stress_at(const Medium& medium, const std::vector<Polyline>& lines, const Vector3& point) {
  const FieldPoint field_point{point};
  return medium.stiffness().stress(PeriodicSum(lines, cell, 4e-4).distortion(medium, {&field_point, 1})[0]);
}

TEST(PeriodicSum, LatticeOfLikeScrewsGivesWeierstrassZetaOnAUniformBackground) {
  const Material material = make_material("AlN");
  const Medium medium(material.structure, material.stiffness, Matrix3::Identity());
  const Vector3 place(17, 88, 0);
  const double burgers = 0.498, scale = material.stiffness.voigt(3, 3) * burgers / (2 * cell);
  const std::vector<Polyline> lines{{{0, 0, burgers}, {place - Vector3(0, 0, 300), place + Vector3(0, 0, 350)}}};
  for (const Vector3& offset : {Vector3(5, 3, 0), Vector3(-31, 20, 30), Vector3(50, -44, 10), Vector3(11, -49, 50)}) {
    // Each row of screws sums to a cotangent. The background adds the term that makes the sum periodic in y.
    std::complex<double> sum(0, 2 * offset.y() / cell);
    for (int row = -10; row <= 10; ++row)
      sum += 1.0 / std::tan(pi * std::complex(offset.x(), offset.y() - row * cell) / cell);
    const Stress stress = stress_at(medium, lines, place + offset);
    EXPECT_NEAR(stress(1, 2), scale * sum.real(), 1e-3 * scale);
    EXPECT_NEAR(stress(0, 2), scale * sum.imag(), 1e-3 * scale);
  }
}

TEST(PeriodicSum, RowOfEdgesGivesTheStressOfATiltWall) {
  const double shear = 80, poisson = 0.25, lame = 2 * shear * poisson / (1 - 2 * poisson), burgers = 0.3;
  const Medium medium(Structure::diamond, Stiffness::cubic(lame + 2 * shear, lame, shear), Matrix3::Identity());
  // b = z and ξ = x, so the wall lies along y and the glide planes are normal to y.
  const std::vector<Polyline> lines{{{0, 0, burgers}, {{0, 40, 0}, {cell, 40, 0}}}};
  const double scale = shear * burgers * pi / ((1 - poisson) * cell);
  for (const Vector3& offset : {Vector3(3, 10, 7), Vector3(60, -45, 20), Vector3(99, 25, -60)}) {
    const double across = 2 * pi * offset.z() / cell, along = 2 * pi * offset.y() / cell;
    const double exact = -scale * offset.z() / cell * (std::cosh(across) * std::cos(along) - 1) /
                         std::pow(std::cosh(across) - std::cos(along), 2);
    EXPECT_NEAR(stress_at(medium, lines, Vector3(0, 40, 0) + offset)(1, 2), exact, 2e-4 * scale);
  }
}

TEST(PeriodicSum, DoesNotChangeWhenTheCellIsShiftedOrTheLinesAreReversed) {
  std::mt19937_64 random(3);
  std::uniform_real_distribution<double> uniform(-1, 1);
  const auto any = [&] { return Vector3{uniform(random), uniform(random), uniform(random)}; };
  for (const char* name : {"GaN", "GaAs"}) {
    const Material material = make_material(name);
    const Medium medium(material.structure, material.stiffness,
                        Eigen::AngleAxisd(1, any().normalized()).toRotationMatrix());
    for (int trial = 0; trial < 5; ++trial) {
      Polyline line{0.3 * any(), {{0, 0, -400}, {0, 0, -90}, 80 * any(), 80 * any(), {30, -20, 90}, {30, -20, 400}}};
      const Vector3 point = 90 * any(), shift(250 * uniform(random), 250 * uniform(random), 0);
      const Stress before = stress_at(medium, {line}, point);
      for (Vector3& node : line.points) node += shift;
      std::ranges::reverse(line.points);
      line.burgers = -line.burgers;
      const double scale = material.stiffness.shear_modulus() * line.burgers.norm() / cell;
      EXPECT_LT((stress_at(medium, {line}, point + shift) - before).norm(), 2e-3 * scale) << name;
    }
  }
}

}  // namespace
}  // namespace epidis
