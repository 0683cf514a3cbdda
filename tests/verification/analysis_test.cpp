#include "engine/analysis/analysis.h"

#include <gtest/gtest.h>

#include <iostream>

#include "engine/core/units.h"
#include "engine/materials/alloy.h"
#include "tests/verification/support.h"

namespace epidis::testing {
namespace {

constexpr double wafer_thickness = 430 * units::micrometre;

/// Of a (0001) film, from the constants of the paper's Table 2.
constexpr double gan_modulus = 367 + 135 - 2 * 103.0 * 103 / 405, aln_modulus = 396 + 137 - 2 * 108.0 * 108 / 373;
constexpr double gan_on_aln_misfit = 3.111 / 3.189 - 1;

void expect_exact(const std::string& name, double found, double exact) {
  std::cout << name << ": relative error " << found / exact - 1 << '\n';
  EXPECT_NEAR(found, exact, 1e-9 * std::abs(exact)) << name;
}

double stoney(double stress_thickness, double modulus) {
  return 6 * stress_thickness / (modulus * wafer_thickness * wafer_thickness);
}

Problem gan_on_aln(double thickness) {
  Problem problem = bare_substrate("AlN", 400);
  problem.sample.layers = {{make_material("GaN"), thickness}};
  return problem;
}

Frame frame_of(const Problem& problem) {
  return analyse_frame(make_network(problem.lines, problem.sample), starting_stack(problem.sample), problem);
}

TEST(Curvature, OfACoherentFilmIsStoneysAndIsConvexUnderCompression) {
  Problem problem = gan_on_aln(100);
  const double stress = gan_modulus * gan_on_aln_misfit;
  const Frame frame = frame_of(problem);
  expect_exact("film stress", frame.film_stress.value(), stress);
  expect_exact("stress × thickness", frame.stress_thickness, 100 * stress);
  expect_exact("curvature along x", frame.curvature.x(), stoney(100 * stress, aln_modulus));
  expect_exact("curvature along y", frame.curvature.y(), stoney(100 * stress, aln_modulus));

  problem.sample.load = Vector3(1, 1, 0).asDiagonal();
  expect_exact("curvature under a load", frame_of(problem).curvature.x(), frame.curvature.x());
}

TEST(Curvature, TakesTheStiffnessOfAForeignWafer) {
  Problem problem = gan_on_aln(100);
  problem.sample.wafer = Wafer{make_material("Si"), Matrix3::Identity(), 300};
  const double silicon_modulus = 165.77 + 63.93 - 2 * 63.93 * 63.93 / 165.77;
  expect_exact("on Si (001)", frame_of(problem).curvature.x(),
               stoney(100 * gan_modulus * gan_on_aln_misfit, silicon_modulus));
}

TEST(Curvature, SlopeAgainstThicknessFallsAsRomanovAndSpeckRelaxTheSurface) {
  const double slope = std::tan(20 * units::degree);
  const auto grown_to = [&](double thickness) {
    Problem problem = gan_on_aln(thickness);
    for (const Vector3& uvw : {Vector3(1, 0, 0), Vector3(0, 1, 0), Vector3(-1, -1, 0)}) {
      const Vector3 lean = Vector3::UnitZ().cross(problem.sample.burgers({uvw}, 300).normalized()) * slope;
      problem.lines.push_back({{uvw}, {Vector3::Zero(), thickness * (lean + Vector3::UnitZ())}});
    }
    return frame_of(problem);
  };
  const double surface_stress = gan_modulus * (gan_on_aln_misfit + 0.5 * 0.3111 * 3 / (400.0 * 400) * 500 * slope);
  expect_exact("surface stress", grown_to(500).surface_stress, surface_stress);
  expect_exact("slope of the curvature", (grown_to(510).curvature.x() - grown_to(490).curvature.x()) / 20,
               stoney(surface_stress, aln_modulus));
  EXPECT_EQ(grown_to(500).misfit_length, 0);
}

TEST(MisfitLine, HasTheCellsLengthAndRelievesOneDirectionByBOverItsSpacing) {
  Problem problem = gan_on_aln(100);
  const Frame coherent = frame_of(problem);
  problem.lines = {joined_line("1/3[2-1-10]", 5, [](double t) { return Vector3(70, 400 * t, 0); })};
  const Frame frame = frame_of(problem);
  expect_exact("misfit length", frame.misfit_length, 400);
  const double relief = 0.3111 / 400;
  expect_exact("relaxation", frame.relaxation.value(), relief / 2 / -gan_on_aln_misfit);

  // The difference between x and y is pure shear in the basal plane, whose modulus is C11 − C12 in film and wafer.
  const Vector2 change = frame.curvature - coherent.curvature;
  expect_exact("mean curvature", change.mean(), stoney(100 * gan_modulus * relief / 2, aln_modulus));
  expect_exact("x less y", change.x() - change.y(), stoney(100 * (367 - 135) * relief, 396 - 137));
}

TEST(MisfitLine, LengthLeavesOutTheThreadThatLaysIt) {
  Problem problem = gan_on_aln(100);
  problem.lines = {{{Vector3(1, 0, 0)}, {{0, 0, -30}, {0, 0, 0}, {90, 120, 0}, {90, 220, 100}}}};
  EXPECT_DOUBLE_EQ(frame_of(problem).misfit_length, 150);
}

TEST(Threading, IsCountedByTypeWithBothEndsOfAHalfLoop) {
  Problem problem = gan_on_aln(100);
  const auto add = [&](const Vector3& uvw, int count) {
    problem.lines.insert(problem.lines.end(), count, {{uvw}, {{0, 0, -30}, {0, 0, 100}}});
  };
  add({-1, -1, 0}, 3);
  add({0, 0, -1}, 1);
  add({0, 1, 1}, 2);
  add({2, 1, 0}, 3);
  add({0, 0, 2}, 1);
  problem.lines.push_back({{Vector3(1, 0, 0)}, {{0, 0, 100}, {9, 0, 50}, {20, 0, 100}}, LineEnd::top, LineEnd::top});
  const Frame frame = frame_of(problem);
  EXPECT_EQ(frame.threading_count, 12);
  EXPECT_EQ(frame.threading_types.a, 5);
  EXPECT_EQ(frame.threading_types.c, 1);
  EXPECT_EQ(frame.threading_types.a_plus_c, 2);
  EXPECT_EQ(frame.threading_types.other, 4);
}

TEST(Layers, GradedLayerIsOneWithTheMeanOfItsSlices) {
  Problem problem = gan_on_aln(100);
  const Material aln = make_material("AlN"), gan = make_material("GaN");
  problem.sample.layers[0].slices = {{aln, aln.stiffness}, {gan, gan.stiffness}};
  problem.lines = {{{Vector3(1, 0, 0)}, {{0, 0, 0}, {0, 0, 50}, {0, 100, 100}}}};
  const std::vector<LayerResult> layers =
      analyse_layers(make_network(problem.lines, problem.sample), starting_stack(problem.sample), problem);
  ASSERT_EQ(layers.size(), 1U);
  EXPECT_EQ(layers[0].thickness, 100);
  expect_exact("misfit", layers[0].misfit, gan_on_aln_misfit / 2);
  expect_exact("chord", layers[0].inclination.mean.value(), 45 * units::degree);
  // The line's strain along x rises evenly through the upper slice.
  const double relief = 0.3111 * 100 / (400.0 * 400) / 2;
  expect_exact("stress", layers[0].stress, gan_modulus * (gan_on_aln_misfit + relief / 2) / 2);
}

TEST(Layers, EtchTakesAwayTheFilmAndItsCurvatureAndRegrowthCountsFromTheEtchedSurface) {
  Problem problem = gan_on_aln(100);
  problem.steps = {{{}, 150, 300, 300, 150}, {Layer{make_material("GaN"), 20}, 50, 300, 300}};
  problem.output.frames = 4;
  const Results results = run(problem);
  const double stress = gan_modulus * gan_on_aln_misfit;
  ASSERT_EQ(results.history.size(), 5U);
  expect_exact("half etched", results.history[1].stress_thickness, 50 * stress);
  EXPECT_EQ(results.history[3].thickness, -50);
  EXPECT_FALSE(results.history[3].film_stress);
  EXPECT_EQ(results.history[3].curvature.x(), 0);
  expect_exact("regrown", results.history[4].stress_thickness, 20 * stress);
  ASSERT_EQ(results.layers.size(), 1U);
  EXPECT_EQ(results.layers[0].thickness, 20);
}

}  // namespace
}  // namespace epidis::testing
