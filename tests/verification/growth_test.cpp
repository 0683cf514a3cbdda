#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "engine/core/units.h"
#include "engine/elasticity/angular_integrals.h"
#include "engine/sample/stack.h"
#include "tests/verification/support.h"
#include "tests/verification/threads.h"

namespace epidis::testing {
namespace {

constexpr const char* paper_case = "tests/reference/inclination/paper.toml";

/// The slope of the first line toward +y, between 30 and 80 nm.
double steady_slope(const Problem& problem) {
  const LineResult line = run(problem).lines.at(0);
  const Vector3 chord = crossing(line, 80) - crossing(line, 30);
  EXPECT_NEAR(chord.x(), 0, 0.01);
  std::cout << "inclination " << std::atan(chord.y() / chord.z()) / units::degree << " degrees\n";
  return chord.y() / chord.z();
}

double degrees(double slope) { return std::atan(slope) / units::degree; }

TEST(Inclination, InTheLineTensionLimitIsTheClosedFormForThePapersFilm) {
  EXPECT_NEAR(degrees(steady_slope(load_job(paper_case))), 7.93, 0.05 * 7.93);
}

TEST(Inclination, InTheLineTensionLimitIsTheClosedFormForACoolSlowFilm) {
  EXPECT_NEAR(degrees(steady_slope(load_job("tests/reference/inclination/cool-and-slow.toml"))), 2.92, 0.05 * 2.92);
}

/// tan θ = f₀ ℓ / Γ with ℓ = (M_p Γ / v)^(1/3), for an edge line along c with b along x.
double closed_form_slope(const Problem& problem) {
  const Stack stack = final_stack(problem.sample, problem.steps);
  const Material& film = *stack.slabs.back().material;
  const double burgers = problem.sample.substrate.lattice(stack.temperature).a;
  const double thermal = units::boltzmann * stack.temperature;
  const double mobility = units::boltzmann * film.pipe->debye_temperature / units::planck *
                          film.lattice(stack.temperature).a * std::pow(film.atomic_volume / burgers, 2) *
                          std::exp(-film.pipe->activation / thermal) / thermal;
  const auto energy = [&](double angle) {
    return film.core(BurgersType::a, burgers).energy * 4 * std::numbers::pi / film.stiffness.shear_modulus() *
           angular_integrals(film.stiffness, {0, std::sin(angle), std::cos(angle)}).b(0, 0);
  };
  const double tension = energy(0) + 2 * (energy(1e-3) - energy(0)) / 1e-6;
  const double layer = std::cbrt(mobility * tension / problem.steps[0].growth_rate());
  return -stack.slabs.back().stress(0, 0) * burgers * layer / tension;
}

TEST(Inclination, ConvergesToTheClosedFormForSmallSlopes) {
  const auto error = [](const char* refine) {
    const Problem problem = load_job("tests/reference/inclination/cool-and-slow.toml", {refine});
    return std::abs(steady_slope(problem) / closed_form_slope(problem) - 1);
  };
  EXPECT_LT(error("numerics.refine=4"), 0.005);
  EXPECT_LT(error("numerics.refine=2"), error("numerics.refine=1") / 2);
}

TEST(Inclination, GoesAsTheCubeRootOfTheTimeToGrowALayer) {
  const double slope = steady_slope(load_job(paper_case));
  EXPECT_NEAR(steady_slope(load_job(paper_case, {"step.1.rate=16um/h"})) / slope, 0.5, 0.015);
  EXPECT_NEAR(steady_slope(load_job(paper_case, {"step.1.rate=2000um/h"})) / slope, 0.1, 0.003);
}

TEST(Inclination, DoesNotDependOnTheNumberOfFrames) {
  const double slope = steady_slope(load_job(paper_case, {"output.frames=1"}));
  EXPECT_NEAR(steady_slope(load_job(paper_case, {"output.frames=1000"})), slope, 0.01 * slope);
}

TEST(Inclination, IsZeroWithoutClimb) {
  EXPECT_EQ(steady_slope(load_job(paper_case, {"physics.pipe_climb=false"})), 0);
}

TEST(Inclination, DoesNotDependOnTheDirectionInWhichTheLineIsDescribed) {
  const double slope = steady_slope(load_job(paper_case));
  const Problem reversed =
      load_job(paper_case, {"line.1.burgers=1/3[-2110]", "line.1.points_nm=[[200,200,0],[200,200,-50]]"});
  EXPECT_NEAR(steady_slope(reversed), slope, 0.01 * slope);
}

TEST(Inclination, WithTheElasticFieldIsLowerAndConverges) {
  const auto slope = [](const char* refine) {
    return steady_slope(load_job(paper_case, {"physics.elastic=true", "physics.glide=true", refine}));
  };
  const double coarse = slope("numerics.refine=1");
  EXPECT_LT(coarse, 0.9 * steady_slope(load_job(paper_case)));
  EXPECT_NEAR(slope("numerics.refine=2"), coarse, 0.03 * coarse);
}

TEST(Inclination, OfAMixedLineTowardItsScrewDirectionIsThatOfLeastEnergyPerHeight) {
  const Problem problem = load_job(paper_case, {"line.1.burgers=1/3[2-1-13]", "step.1.grow=AlN", "physics.glide=true"});
  const LineResult line = run(problem).lines.at(0);
  const Vector3 chord = crossing(line, 80) - crossing(line, 30);

  const Stiffness& stiffness = problem.sample.substrate.stiffness;
  const auto energy_per_height = [&](double angle) {
    const Matrix3 factors = angular_integrals(stiffness, {std::sin(angle), 0, std::cos(angle)}).b;
    return line.burgers.dot(factors * line.burgers) / std::cos(angle);
  };
  constexpr double stride = 0.02 * units::degree;
  double best = 0;
  while (energy_per_height(best + stride) < energy_per_height(best)) best += stride;
  EXPECT_GT(best, 5 * units::degree);
  EXPECT_NEAR(std::atan(chord.x() / chord.z()), best, 0.01 * best);
}

TEST(Relaxation, OfThreeInclinedEdgeLinesIsRomanovAndSpecks) {
  Problem problem = load_job(paper_case, {"physics.pipe_climb=false"});
  problem.lines.clear();
  const double tilt = 10 * units::degree;
  for (const Vector3& uvw : {Vector3(1, 0, 0), Vector3(0, 1, 0), Vector3(-1, -1, 0)}) {
    const Vector3 foot = Vector3(200, 200, 0) + 90 * uvw;
    const Vector3 lean = Vector3::UnitZ().cross(problem.sample.burgers({uvw}, 300).normalized()) * std::tan(tilt);
    problem.lines.push_back(
        {{uvw}, {foot - 30 * (lean + Vector3::UnitZ()), foot}, LineEnd::anchor, LineEnd::top, true});
  }
  const Results results = run(problem);
  const LayerResult& layer = results.layers.at(0);
  // The lines lean over their 30 nm in the substrate too.
  const double strain_per_height = 0.5 * results.lines[0].burgers.norm() * 3 / (400.0 * 400.0) * std::tan(tilt);
  EXPECT_NEAR(layer.relaxation.value(), strain_per_height * (30 + 100.0 / 2) / -layer.misfit, 1e-9);
  EXPECT_NEAR(layer.inclination.mean.value(), tilt, 1e-9);
  EXPECT_EQ(layer.inclination.count, 3);
  // Seen along y, the first line leans toward the viewer, and the others show 0.866 of their slope.
  EXPECT_NEAR(layer.projected_inclination.mean.value(), 2 * std::atan(std::sqrt(0.75) * std::tan(tilt)) / 3, 1e-9);
}

TEST(Growth, HistoryHasEvenFramesAcrossSteps) {
  Problem problem = load_job(paper_case, {"output.frames=7"});
  problem.steps.push_back({{}, 100, 1382, 1200});
  const Results results = run(problem);
  ASSERT_EQ(results.history.size(), 8U);
  for (int i = 0; i < 8; ++i) EXPECT_NEAR(results.history[i].time, 40.0 * i, 1e-9);
  EXPECT_NEAR(results.history[2].thickness, 80 / 1.8, 1e-9);
  EXPECT_NEAR(results.history.back().temperature, 1200, 1e-9);
  EXPECT_EQ(results.lines[0].points.back().z(), results.history.back().thickness);
}

TEST(Growth, HistoryEndsWithTheFinalStateAfterAVeryShortStep) {
  Problem problem = load_job(paper_case, {"output.frames=4"});
  problem.steps.push_back(anneal(1e-8, 300));
  const Results results = run(problem);
  ASSERT_EQ(results.history.size(), 5U);
  EXPECT_EQ(results.history.back().temperature, 300);
}

TEST(Growth, LinesThatEmergeCloseTogetherDoNotSwingWithTheImageSolves) {
  // With this seed, one line glides to within 15 nm of another after 25 nm of growth.
  std::stop_source source;
  const auto on_progress = [&](double, const Frame& state) {
    if (state.steps > 500) source.request_stop();
  };
  const Problem problem =
      load_job("examples/algan-on-aln.toml", {"seed=2", "step.1.thickness=36nm", "output.frames=6"});
  EXPECT_TRUE(simulate(problem, on_progress, source.get_token()).has_value());
}

TEST(Growth, GivesTheSameLinesOnOneThreadAsOnTwo) {
  const Problem problem =
      load_job("examples/algan-on-aln.toml", {"threading.count.a=2", "step.1.thickness=8nm", "output.frames=2"});
  const Results one = on_threads(1, [&] { return run(problem); });
  const Results two = on_threads(2, [&] { return run(problem); });
  ASSERT_EQ(one.lines.size(), 3U);
  for (std::size_t i = 0; i < one.lines.size(); ++i) EXPECT_EQ(one.lines[i].points, two.lines.at(i).points);
}

TEST(Growth, StopsWhenAskedTo) {
  std::stop_source source;
  int calls = 0;
  const auto on_progress = [&](double, const Frame&) {
    if (++calls == 3) source.request_stop();
  };
  EXPECT_FALSE(simulate(load_job(paper_case), on_progress, source.get_token()).has_value());
  EXPECT_EQ(calls, 3);
}

TEST(Growth, FailsWithAReasonWhenAForceIsNotANumber) {
  Problem problem = load_job(paper_case);
  problem.sample.load(0, 0) = NAN;
  EXPECT_THAT([&] { (void)simulate(problem); },
              ::testing::ThrowsMessage<std::runtime_error>(::testing::HasSubstr("not a finite number")));
}

}  // namespace
}  // namespace epidis::testing
