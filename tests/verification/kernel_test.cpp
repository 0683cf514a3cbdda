#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <numbers>
#include <random>

#include "engine/elasticity/medium.h"
#include "engine/elasticity/reference_kernel.h"
#include "engine/materials/alloy.h"
#include "tests/verification/support.h"

namespace epidis::testing {
namespace {

std::vector<Segment> reference_loop(const Row& row) {
  const std::vector<Vector3> corners = row.cells.at("loop") == "triangle"
                                           ? std::vector<Vector3>{{0, 0, 0}, {40, 0, 10}, {10, 30, 25}}
                                           : std::vector<Vector3>{{0, 0, 0}, {0, 30, 0}, {0, 30, 30}, {0, 0, 30}};
  std::vector<Segment> loop;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    loop.push_back({corners[i], corners[(i + 1) % corners.size()], row.vector("b", "_nm")});
  }
  return loop;
}

Medium medium_of(const Material& material, const Matrix3& rotation = Matrix3::Identity()) {
  return {material.structure, material.stiffness, rotation};
}

Stress fast_stress(const Medium& medium, const std::vector<Segment>& segments, const FieldPoint& point) {
  Distortion distortion;
  medium.distortion(segments, {&point, 1}, {&distortion, 1});
  return medium.stiffness().stress(distortion);
}

double fast_tolerance(const Material& material) { return is_hexagonal(material.structure) ? 1e-5 : 5e-4; }

double relative_error(const Matrix3& value, const Matrix3& exact) { return (value - exact).norm() / exact.norm(); }

TEST(ReferenceKernel, GivesTheTabulatedStressOfLoops) {
  for (const Row& row : read_table("loops.csv")) {
    const Material material = make_material(row.cells.at("material"));
    Stress sum = Stress::Zero();
    for (const Segment& segment : reference_loop(row)) {
      sum += reference_stress(material.stiffness, segment, row.vector("", "_nm"));
    }
    EXPECT_LT(relative_error(sum, row.stress()), 1e-6) << material.name << " " << row.vector("", "_nm").transpose();
  }
}

TEST(FastKernel, GivesTheTabulatedStressOfLoopsWithEveryInstructionSet) {
  const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  for (const Row& row : read_table("loops.csv")) {
    const Material material = make_material(row.cells.at("material"));
    const Medium medium = medium_of(material);
    for (const std::int64_t target : targets) {
      hwy::SetSupportedTargetsForTest(target);
      const Stress stress = fast_stress(medium, reference_loop(row), {row.vector("", "_nm")});
      EXPECT_LT(relative_error(stress, row.stress()), fast_tolerance(material))
          << hwy::TargetName(target) << " " << material.name << " " << row.vector("", "_nm").transpose();
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(FastKernel, AgreesWithTheReferenceForAnySegmentInAnyOrientation) {
  std::mt19937_64 random(7);
  std::normal_distribution<double> normal;
  const auto any = [&] { return Vector3{normal(random), normal(random), normal(random)}; };
  for (const char* name : {"AlN", "GaN", "InN", "In0.3Ga0.7N", "Si", "GaAs", "InAs", "In0.4Ga0.6As"}) {
    const Material material = make_material(name);
    const Medium medium = medium_of(material, Eigen::AngleAxisd(1.1, any().normalized()).toRotationMatrix());
    double worst = 0;
    for (int trial = 0; trial < 300; ++trial) {
      const Segment segment{10 * any(), 10 * any(), 0.3 * any()};
      // Every third point closes in on the segment's extension, where the formula is 0/0.
      const Vector3 point = trial % 3 == 0
                                ? Vector3(3 * segment.end - 2 * segment.start + std::exp(-trial / 9.0) * any())
                                : Vector3(30 * any());
      worst = std::max(worst, relative_error(fast_stress(medium, {segment}, {point}),
                                             reference_stress(medium.stiffness(), segment, point)));
    }
    EXPECT_LT(worst, fast_tolerance(material)) << name;
    std::cout << name << ": largest error " << worst << '\n';
  }
}

TEST(FastKernel, ScrewAlongCHasTheClosedFormShearAndNoneInsideItsCutoff) {
  const Material material = make_material("GaN");
  const Medium medium = medium_of(material);
  const double burgers = 0.5186, distance = 2;
  const std::vector<Segment> screw{{{0, 0, -1e5}, {0, 0, 1e5}, {0, 0, burgers}}};
  const double exact = material.stiffness.voigt(3, 3) * burgers / (2 * std::numbers::pi * distance);
  EXPECT_NEAR(fast_stress(medium, screw, {{distance, 0, 0}, 1})(1, 2), exact, 1e-6 * exact);
  EXPECT_LT(fast_stress(medium, screw, {{0, 0, 0}, 1}).norm(), 1e-6 * exact);
}

TEST(FastKernel, CutoffLeavesOutExactlyTheLineInsideTheSphere) {
  const Medium medium = medium_of(make_material("AlN"));
  const Vector3 burgers(0.3, 0.1, 0.2), point(3, 0, 0);
  const Stress outside = reference_stress(medium.stiffness(), {{0, -9, 0}, {0, -4, 0}, burgers}, point) +
                         reference_stress(medium.stiffness(), {{0, 4, 0}, {0, 20, 0}, burgers}, point);
  const std::vector<Segment> line{{{0, -9, 0}, {0, 1, 0}, burgers}, {{0, 1, 0}, {0, 20, 0}, burgers}};
  EXPECT_LT(relative_error(fast_stress(medium, line, {point, 5}), outside), 1e-5);
}

TEST(EnergyFactor, MatchesTheTable) {
  for (const Row& row : read_table("energy-factors.csv")) {
    const Material material = make_material(row.cells.at("material"));
    const Vector3 burgers = row.vector("b", "_nm"), tangent = row.vector("t", "");
    const double exact = row.number("bBb_nN");
    EXPECT_NEAR(burgers.dot(angular_integrals(material.stiffness, tangent).b * burgers), exact, 1e-6 * exact);
    // The value that jobs use comes from the kernel's fit.
    EXPECT_NEAR(medium_of(material).energy_factor(burgers, tangent), exact,
                (is_hexagonal(material.structure) ? 1e-6 : 2e-5) * exact);
  }
}

TEST(LineEnergy, HasTheIsotropicTensionOfEdgeAndScrew) {
  const double shear = 80, poisson = 0.25, lame = 2 * shear * poisson / (1 - 2 * poisson);
  const Medium medium(Structure::diamond, Stiffness::cubic(lame + 2 * shear, lame, shear), Matrix3::Identity());
  const double unit = shear / (4 * std::numbers::pi * (1 - poisson));
  const LineEnergy edge = medium.line_energy(Vector3::UnitX(), Vector3::UnitZ());
  EXPECT_NEAR(edge.stiffness(0, 0), unit * (1 - 2 * poisson), 1e-4 * unit);
  EXPECT_NEAR(edge.stiffness(1, 1), unit, 1e-4 * unit);
  const LineEnergy screw = medium.line_energy(Vector3::UnitZ(), Vector3::UnitZ());
  EXPECT_NEAR(screw.stiffness(0, 0), unit * (1 + poisson), 1e-4 * unit);
  EXPECT_NEAR(screw.tension.z(), unit * (1 - poisson), 1e-6 * unit);
}

TEST(LineEnergy, HasTheDerivativesOfTheAngularIntegral) {
  std::mt19937_64 random(3);
  std::normal_distribution<double> normal;
  const auto any = [&] { return Vector3{normal(random), normal(random), normal(random)}; };
  for (const char* name : {"AlN", "InN", "Si", "InAs"}) {
    const Material material = make_material(name);
    const Medium medium = medium_of(material, Eigen::AngleAxisd(0.7, any().normalized()).toRotationMatrix());
    for (int trial = 0; trial < 20; ++trial) {
      const Vector3 burgers = 0.3 * any(), tangent = any().normalized(), move = any().normalized();
      const auto exact = [&](double along) {
        const Vector3 chord = tangent + along * move;
        return chord.norm() * burgers.dot(angular_integrals(medium.stiffness(), chord).b * burgers);
      };
      constexpr double step = 1e-4;
      const double centre = exact(0), ahead = exact(step), behind = exact(-step);
      const double tolerance = fast_tolerance(material) * centre;
      const LineEnergy found = medium.line_energy(burgers, tangent);
      EXPECT_NEAR(found.energy, centre, tolerance / 10) << name;
      EXPECT_NEAR(found.tension.dot(move), (ahead - behind) / (2 * step), tolerance) << name;
      EXPECT_NEAR(move.dot(found.stiffness * move), (ahead + behind - 2 * centre) / (step * step), 10 * tolerance)
          << name;
    }
  }
}

}  // namespace
}  // namespace epidis::testing
