#include <gtest/gtest.h>

#include <algorithm>
#include <numbers>

#include "engine/core/units.h"
#include "engine/elasticity/angular_integrals.h"
#include "engine/materials/alloy.h"
#include "engine/mobility/peierls.h"
#include "tests/verification/support.h"

namespace epidis::testing {
namespace {

using std::numbers::pi;

double thermal_energy(double temperature) { return units::boltzmann * temperature; }

double boltzmann_factor(double electronvolts, double temperature) {
  return std::exp(-electronvolts * units::electronvolt / thermal_energy(temperature));
}

/// An anneal in a 200 nm cell in which lines feel only their cores and the load.
Problem core_only(const std::string& material, double duration, double temperature,
                  std::vector<std::string> overrides) {
  overrides.insert(overrides.end(), {"physics.elastic=false", "temperature=" + std::to_string(temperature) + "K"});
  Problem problem = bare_substrate(material, 200, overrides);
  problem.steps = {anneal(duration, temperature)};
  return problem;
}

PlacedLine straight_along_x(const std::string& burgers, Structure structure = Structure::wurtzite) {
  return joined_line(
      burgers, 4, [](double t) { return Vector3(200 * t, 100, -500); }, structure);
}

Vector3 shift_of(const Problem& problem) {
  return (run(problem).lines.at(0).points[0] - problem.lines[0].points[0]).cwiseProduct(Vector3(0, 1, 1));
}

TEST(Peierls, StressOnThePrismPlaneOfGaNHasTheCheckValues) {
  const PeierlsStress peierls(make_material("GaN"), {{1, 0, 0}}, {{0, 1, 0}}, 1300);
  EXPECT_LT(report("edge", peierls.at(0) / units::megapascal, 93), 0.02);
  EXPECT_LT(report("screw", peierls.at(1) / units::megapascal, 592), 0.02);
}

TEST(Glide, EdgeLineStandsBelowThePeierlsStressAndRunsWithTheExcessAboveIt) {
  // The line is along c = x, and b = y lies in the prism plane that is normal to z.
  const auto shift = [](double stress) {
    Problem problem = core_only(
        "GaN", 1e-5, 1300, {"substrate.orientation=(01-10)", "substrate.x_axis=[0001]", "physics.pipe_climb=false"});
    problem.lines = {straight_along_x("1/3[2-1-10]")};
    problem.sample.load(1, 2) = problem.sample.load(2, 1) = stress * units::megapascal;
    return shift_of(problem).norm();
  };
  const double threshold =
      PeierlsStress(make_material("GaN"), {{1, 0, 0}}, {{0, 1, 0}}, 1300).at(0) / units::megapascal;
  EXPECT_LT(shift(threshold - 1), 1e-9);
  const double exact = 3e3 * units::metre * 50 * boltzmann_factor(2.1, 1300) * 1e-5;
  EXPECT_LT(report("glide of an edge line", shift(threshold + 50), exact), 1e-4);
}

TEST(Glide, ScrewInGaAsTakesTheMoreStressedPlaneAtThePowerLawSpeed) {
  Problem problem = core_only("GaAs", 1e-3, 700, {"substrate.x_axis=[110]"});
  problem.lines = {straight_along_x("1/2[110]", Structure::zinc_blende)};
  const Vector3 normal = Vector3(0, std::sqrt(2.0), 1).normalized();
  const Vector3 traction = 0.02 * Vector3(0, 1, 0.2);
  problem.sample.load = Vector3::UnitX() * traction.transpose() + traction * Vector3::UnitX().transpose();
  const Vector3 shift = shift_of(problem);
  const double exact =
      1.9e3 * units::metre * std::pow(traction.dot(normal) / units::megapascal, 1.7) * boltzmann_factor(1, 700) * 1e-3;
  EXPECT_NEAR(shift.dot(normal), 0, 1e-6);
  EXPECT_LT(report("glide of a screw", shift.norm(), exact), 1e-4);
}

TEST(Glide, FrankReadSourceStaysInItsPlaneAndShedsALoopOnlyUnderEnoughStress) {
  const auto lines_after = [](const char* load) {
    return run(job_from(R"(
      cell.size = "600 nm"
      substrate.material = "GaN"
      line = [{ burgers = "1/3[2-1-10]", points_nm = [[300, 270, -300], [300, 330, -300]] }]
      step = [{ duration = "4e-6 s", temperature = "1300 K" }]
      physics = { elastic = false, pipe_climb = false })",
                        {load}))
        .lines;
  };
  // A half circle between the anchors takes about 2 E / bL = 300 MPa.
  EXPECT_EQ(lines_after("load.stress_MPa=[0,0,0,0,150,0]").size(), 1U);
  const std::vector<LineResult> lines = lines_after("load.stress_MPa=[0,0,0,0,2500,0]");
  ASSERT_GE(lines.size(), 2U);
  EXPECT_LT((lines[1].points.front() - lines[1].points.back()).norm(), 1e-9);
  for (const Vector3& point : lines[1].points) EXPECT_NEAR(point.z(), -300, 1e-6);
}

TEST(Glide, FrankReadSourceBreaksOutAtTheStressOfDeWitAndKoehler) {
  // The source is an edge line, so the widest loop between its anchors has screws there: τ b L = 2 E(screw).
  Problem problem =
      core_only("GaN", 1e-3, 1300,
                {"physics.peierls=false", "physics.pipe_climb=false", "physics.bulk_climb=false", "cell.size=2000nm"});
  problem.lines = {{{{1, 0, 0}}, {{100, 50, -300}, {100, 150, -300}}, LineEnd::anchor, LineEnd::anchor}};
  const Vector3 burgers = problem.sample.burgers(problem.lines[0].burgers, 1300);
  const double exact =
      2 * core_energy({{burgers, {Vector3::Zero(), Vector3::UnitX()}}}, problem) / (burgers.norm() * 100);

  double low = 0.9 * exact, high = 1.1 * exact;
  for (int i = 0; i < 6; ++i) {
    const double stress = problem.sample.load(0, 2) = problem.sample.load(2, 0) = (low + high) / 2;
    std::stop_source broke_out;
    const auto watch = [&](double, const Frame& state) {
      if (state.misfit_length > 400) broke_out.request_stop();
    };
    (simulate(problem, watch, broke_out.get_token()) ? low : high) = stress;
  }
  EXPECT_LT(report("Frank-Read stress", (low + high) / 2, exact), 0.02);
}

TEST(Glide, EverySlipSystemOfWurtziteCarriesAnEdgeLineInItsOwnPlane) {
  const Lattice lattice = make_material("GaN").lattice(1300);
  int count = 0;
  for (const LatticeVector& burgers : {LatticeVector{{1, 0, 0}}, {{0, 0, 1}}, {{1, 0, 1}}}) {
    for (const LatticePlane& plane : slip_planes(Structure::wurtzite, burgers)) {
      // The cell is turned so that the line lies along x, b along y and the plane's normal along z.
      Problem problem = core_only("GaN", 1e-6, 1300, {"physics.pipe_climb=false"});
      const Vector3 along = lattice.vector(burgers).normalized(), normal = lattice.reciprocal(plane).normalized();
      problem.sample.rotation << along.cross(normal).transpose(), along.transpose(), normal.transpose();
      problem.lines = {straight_along_x("[0001]")};
      problem.lines[0].burgers = burgers;
      const double threshold = PeierlsStress(problem.sample.substrate, burgers, plane, 1300).at(0);
      problem.sample.load(1, 2) = problem.sample.load(2, 1) = threshold + 100 * units::megapascal;
      const Vector3 shift = shift_of(problem);
      const double exact = 3e3 * units::metre * 100 * boltzmann_factor(2.1, 1300) * 1e-6;
      EXPECT_NEAR(std::abs(shift.y()), exact, 1e-4 * exact);
      EXPECT_NEAR(shift.z(), 0, 1e-6);
      ++count;
    }
  }
  // Basal, prismatic and two pyramidal planes for a; six prismatic for c; one prismatic and three pyramidal for a+c.
  EXPECT_EQ(count, 4 + 6 + 4);
}

TEST(Glide, LineOutsideEverySlipPlaneMovesNoVolume) {
  // The line and b span (010). Its end turns toward the screw direction, and leaving that plane would be climb.
  const LineResult line = run(job_from(R"(
    cell.size = "200 nm"
    substrate.material = "Si"
    line = [{ burgers = "1/2[101]", points_nm = [[50, 70, -30], [50, 70, 0]] }]
    step = [{ grow = "Si0.8Ge0.2", thickness = "4 nm", rate = "0.3 um/h", temperature = "950 K" }])"))
                              .lines.at(0);
  EXPECT_GT(line.points.back().x(), 60);
  for (const Vector3& point : line.points) EXPECT_NEAR(point.y(), 70, 1e-6);
}

TEST(PipeClimb, UniformForceMovesNothing) {
  Problem problem = core_only("AlN", 1000, 1500, {"physics.bulk_climb=false", "physics.glide=false"});
  problem.lines = {straight_along_x("[0001]")};
  problem.sample.load(2, 2) = 2;
  EXPECT_LT(shift_of(problem).norm(), 1e-6);
}

TEST(PipeClimb, RippleDecaysAtTheFourthPowerOfItsWavenumber) {
  const double temperature = 1500, wavenumber = 2 * pi / 100, amplitude = 3;
  const Material material = make_material("AlN");
  const Lattice lattice = material.lattice(temperature);
  const double volume = 10.44e-3, attempts = units::boltzmann * 1462 / units::planck;
  const double mobility = attempts * lattice.a * volume * volume * boltzmann_factor(3.4, temperature) /
                          (thermal_energy(temperature) * lattice.c * lattice.c);
  // Turning about c changes nothing, so the tension is the core energy itself.
  const double tension = material.core(BurgersType::c, lattice.c).energy * 4 * pi *
                         angular_integrals(material.stiffness, Vector3::UnitX()).b(2, 2) /
                         material.stiffness.shear_modulus();
  const double rate = mobility * tension * std::pow(wavenumber, 4);

  Problem problem =
      core_only("AlN", 1 / rate, temperature, {"physics.bulk_climb=false", "physics.glide=false", "numerics.refine=2"});
  problem.lines = {joined_line("[0001]", 64, [&](double t) {
    return Vector3(200 * t, 100 + amplitude * std::cos(wavenumber * 200 * t), -500);
  })};
  const std::vector<Vector3> points = run(problem).lines.at(0).points;
  const auto [low, high] = std::ranges::minmax(points, {}, [](const Vector3& point) { return point.y(); });
  EXPECT_LT(report("ripple's decay", std::log(2 * amplitude / (high.y() - low.y())), 1), 0.05);
}

TEST(PipeClimb, OvalLoopTurnsRoundAndKeepsItsArea) {
  for (const bool elastic : {false, true}) {
    Problem problem = core_only("AlN", 2e4, 1500, {"physics.bulk_climb=false"});
    problem.physics.elastic = elastic;
    problem.lines = {joined_line("[0001]", 48, [](double t) {
      return Vector3(100 + 24 * std::cos(2 * pi * t), 100 + 12 * std::sin(2 * pi * t), -500);
    })};
    const std::vector<Vector3> points = run(problem).lines.at(0).points;
    const double area = vector_area(problem.lines[0].points).z();
    EXPECT_LT(report("loop's area", vector_area(points).z(), area), 0.01);
    for (const Vector3& point : points)
      EXPECT_NEAR((point - Vector3(100, 100, -500)).norm(), std::sqrt(area / pi), 0.3);
  }
}

}  // namespace
}  // namespace epidis::testing
