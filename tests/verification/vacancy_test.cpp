#include <gtest/gtest.h>

#include <algorithm>
#include <iostream>
#include <numbers>
#include <random>

#include "engine/core/units.h"
#include "engine/elasticity/angular_integrals.h"
#include "engine/materials/alloy.h"
#include "engine/mobility/vacancy_field.h"
#include "tests/verification/support.h"

namespace epidis::testing {
namespace {

using std::numbers::pi;

// All in AlN, with the constants of the paper's Table 2.
constexpr double temperature = 1500, thermal = units::boltzmann * temperature, volume = 10.44e-3;

double boltzmann_factor(double electronvolts) { return std::exp(-electronvolts * units::electronvolt / thermal); }

double tabulated_diffusivity() { return 72.1 * units::centimetre * units::centimetre * boltzmann_factor(4.7); }

double burgers() { return make_material("AlN").lattice(temperature).c; }

Core core() { return make_material("AlN").core(BurgersType::c, burgers()); }

/// Of a line with b = c in the basal plane. Turning about c changes nothing, so it is the core energy itself.
double tension() {
  const Stiffness stiffness = make_material("AlN").stiffness;
  return core().energy * 4 * pi * angular_integrals(stiffness, Vector3::UnitX()).b(2, 2) / stiffness.shear_modulus();
}

/// The first term of Eq. 23, for one line in the cell.
double printed_mobility(double self_diffusivity, double cell_size) {
  return 2 * pi * volume * self_diffusivity /
         (thermal * burgers() * burgers() * std::log(0.2 * cell_size / core().radius));
}

/// The root of an increasing function.
double root_of(const std::function<double(double)>& function, double low, double high) {
  for (int i = 0; i < 100; ++i) (function((low + high) / 2) < 0 ? low : high) = (low + high) / 2;
  return low;
}

void expect_close(const std::string& name, double found, double exact, double tolerance) {
  std::cout << name << ": error " << 100 * (found / exact - 1) << " %\n";
  EXPECT_NEAR(found, exact, tolerance * std::abs(exact)) << name;
}

/// An anneal in which lines feel only their cores, the load and the vacancies.
Problem annealed(double cell_size, double duration, BulkDiffusionReading reading) {
  Problem problem = bare_substrate("AlN", cell_size, {"temperature=1500K"});
  problem.physics.elastic = problem.physics.glide = false;
  problem.physics.bulk_diffusion = reading;
  problem.steps = {anneal(duration, temperature)};
  return problem;
}

void set_equilibrium_fraction(Material& material, double fraction) {
  material.bulk->vacancy_formation_energy = -thermal * std::log(fraction);
}

/// How far a level edge line at `depth` climbs under σzz = `stress`, which if positive makes it emit vacancies.
double climb_of_straight_line(Problem problem, double depth, double stress) {
  const double size = problem.sample.cell_size;
  problem.lines = {joined_line("[0001]", 4, [&](double t) { return Vector3(size * t, 0, -depth); })};
  problem.sample.load(2, 2) = stress;
  return run(problem).lines.at(0).points[0].y();
}

PlacedLine vacancy_loop(double radius, double z) {
  return joined_line("[0001]", 64, [&](double t) {
    return Vector3(50 + radius * std::cos(2 * pi * t), 50 + radius * std::sin(2 * pi * t), z);
  });
}

double radius_of(const std::vector<Vector3>& points) { return std::sqrt(vector_area(points).norm() / pi); }

/// A loop in a 40 nm layer between two crystals that let no vacancy through.
Problem sealed_loop(double duration, BulkDiffusionReading reading) {
  Problem problem = annealed(200, duration, reading);
  Sample& sample = problem.sample;
  sample.layers = {{sample.substrate, 40}, {sample.substrate, 20}};
  sample.substrate.bulk.reset();
  sample.layers[1].material.bulk.reset();
  problem.lines = {vacancy_loop(20, 17)};
  return problem;
}

TEST(BulkClimb, StraightLineInAnEquilibriumBathHasThePrintedMobilityInBothReadings) {
  // In so wide a cell the surface keeps the crystal around the line in equilibrium.
  const double size = 2e4, stress = 0.2;
  for (const bool self : {true, false}) {
    const double duration = self ? 10 : 1e11, diffusivity = tabulated_diffusivity() * boltzmann_factor(self ? 0 : 3);
    const Problem problem = annealed(size, duration, self ? BulkDiffusionReading::self : BulkDiffusionReading::vacancy);
    expect_close("straight line", climb_of_straight_line(problem, 20, stress),
                 printed_mobility(diffusivity, size) * stress * burgers() * duration, 0.005);
  }
}

TEST(BulkClimb, RowOfLinesUnderASurfaceClimbsAsTheExactDiffusionFieldAllows) {
  // So small a stress keeps the concentration linear in the potential.
  const double size = 200, stress = 0.01, duration = 100;
  for (const double depth : {100.0, 237.3, 1000.0}) {
    // The potential of a row of line sources and their images, at the core.
    const double logarithm = std::log(size / (pi * core().radius) * std::sinh(2 * pi * depth / size));
    const double exact =
        2 * pi * volume * tabulated_diffusivity() * stress * duration / (thermal * burgers() * logarithm);
    expect_close("row of lines",
                 climb_of_straight_line(annealed(size, duration, BulkDiffusionReading::self), depth, stress), exact,
                 0.05);
  }
}

TEST(BulkClimb, StrongSinkIsLimitedByWhatTheSurfaceCanSupply) {
  // The core would hold c/c₀ = 4e-5, so the crystal is all but empty there and the gradient is 1 / depth.
  const double size = 200, depth = 1000, duration = 50;
  expect_close("strong sink", climb_of_straight_line(annealed(size, duration, BulkDiffusionReading::self), depth, -20),
               -tabulated_diffusivity() * size / depth * duration / burgers(), 0.02);
}

TEST(BulkClimb, PrismaticLoopInAnEquilibriumBathLosesAreaAtAConstantRate) {
  const double size = 4000, rate = 2 * printed_mobility(tabulated_diffusivity(), size) * tension();
  Problem problem = annealed(size, 300 / rate, BulkDiffusionReading::self);
  problem.lines = {vacancy_loop(20, -100)};
  const double start = radius_of(problem.lines[0].points), end = radius_of(run(problem).lines.at(0).points);
  expect_close("shrinking loop", start * start - end * end, 300, 0.02);
}

TEST(OsmoticForce, LoopGrowsAboveTheCriticalSupersaturationAndShrinksBelowIt) {
  // Vacancies are so plentiful, and the surface so far, that the bath keeps its supersaturation.
  const double size = 4000, fraction = 0.01, start = radius_of(vacancy_loop(20, 0).points);
  const double mobility = printed_mobility(fraction * tabulated_diffusivity(), size);
  const auto radius_after = [&](double duration, double critical_radius) {
    Problem problem = annealed(size, duration, BulkDiffusionReading::vacancy);
    set_equilibrium_fraction(problem.sample.substrate, fraction);
    problem.lines = {vacancy_loop(20, -3000)};
    problem.physics.supersaturation = std::exp(volume * tension() / (critical_radius * burgers() * thermal));
    return radius_of(run(problem).lines.at(0).points);
  };
  // dr/dt = M Γ (1/r_c − 1/r).
  const double critical = 8, end = 35;
  const double duration =
      critical * (end - start + critical * std::log((end - critical) / (start - critical))) / (mobility * tension());
  expect_close("growing loop", radius_after(duration, critical) - start, end - start, 0.02);

  const double growth = radius_after(duration, 0.98 * start) - start;
  const double shrinkage = start - radius_after(duration, 1.02 * start);
  EXPECT_GT(growth, 0);
  EXPECT_GT(shrinkage, 0);
  expect_close("critical radius", start * (0.98 + 0.04 * growth / (growth + shrinkage)), start, 0.01);
}

TEST(OsmoticForce, SealedLoopGrowsUntilItHasUsedUpTheExcessVacancies) {
  const double fraction = 1e-3, supersaturation = 2, capacity = fraction * 200 * 200 * 40;
  Problem problem = sealed_loop(2e5, BulkDiffusionReading::vacancy);
  set_equilibrium_fraction(problem.sample.layers[0].material, fraction);
  problem.physics.supersaturation = supersaturation;
  const Results results = run(problem);

  const double start = radius_of(problem.lines[0].points), end = radius_of(results.lines.at(0).points);
  const auto absorbed = [&](double radius) { return pi * burgers() * (radius * radius - start * start); };
  const auto imbalance = [&](double radius) {
    return absorbed(radius) -
           capacity * (supersaturation - std::exp(volume * tension() / (radius * burgers() * thermal)));
  };
  expect_close("final radius", end, root_of(imbalance, start, 100), 0.01);
  expect_close("loop's gain over the field's loss", absorbed(end),
               capacity * (supersaturation - results.history.back().supersaturation.value()), 0.01);
}

TEST(OsmoticForce, SealedLoopCannotShrinkIntoACrystalThatHoldsAlmostNoVacancies) {
  // In an equilibrium bath it would be gone in a tenth of this time.
  const double duration = 10 * 400 / (2 * printed_mobility(tabulated_diffusivity(), 200) * tension());
  const Problem problem = sealed_loop(duration, BulkDiffusionReading::self);
  expect_close("sealed loop", radius_of(run(problem).lines.at(0).points), radius_of(problem.lines[0].points), 0.001);
}

TEST(VacancyField, SupersaturationDecaysTowardASurfaceAsTheErrorFunctionInBothReadings) {
  const double size = 200, length = 150;
  for (const bool self : {true, false}) {
    const double diffusivity = tabulated_diffusivity() / boltzmann_factor(self ? 3 : 0);
    Problem problem = annealed(size, length * length / (4 * diffusivity),
                               self ? BulkDiffusionReading::self : BulkDiffusionReading::vacancy);
    problem.physics.supersaturation = 11;
    const double x = size / length, mean_erf = std::erf(x) + std::expm1(-x * x) / (x * std::sqrt(pi));
    expect_close("decay to a surface", run(problem).history.back().supersaturation.value() - 1, 10 * mean_erf, 0.01);
  }
}

TEST(VacancyField, PlateLosesItsSupersaturationThroughBothFaces) {
  const double thickness = 60, time_constant = thickness * thickness / (pi * pi * tabulated_diffusivity());
  Problem problem = annealed(200, 1.5 * time_constant, BulkDiffusionReading::vacancy);
  problem.sample.plate_thickness = thickness;
  problem.physics.supersaturation = 11;
  expect_close("plate", run(problem).history.back().supersaturation.value() - 1, 80 / (pi * pi) * std::exp(-1.5), 0.03);
}

TEST(VacancyField, EtchedSurfaceDrivesASteadyDepletedLayerAheadOfIt) {
  const double size = 50, length = 20, depth = 30 * length;
  Problem problem = annealed(size, depth * length / tabulated_diffusivity(), BulkDiffusionReading::vacancy);
  problem.steps[0].etch_depth = depth;
  problem.physics.supersaturation = 11;
  expect_close("etching", run(problem).history.back().supersaturation.value() - 1,
               10 * (1 + length / size * std::expm1(-size / length)), 0.02);
}

TEST(VacancyField, QuenchLeavesTheRatioOfTheEquilibriumFractionsUnderStress) {
  for (const double stress : {0.0, 3.0, -3.0}) {
    Problem problem = annealed(200, 1e-6, BulkDiffusionReading::vacancy);
    problem.steps[0].end_temperature = 1200;
    problem.sample.load(0, 0) = problem.sample.load(1, 1) = stress;
    const double enthalpy = 3 * units::electronvolt - 2 * stress / 3 * volume;
    expect_close("quench", run(problem).history.back().supersaturation.value(),
                 std::exp(enthalpy / units::boltzmann * (1 / 1200.0 - 1 / temperature)), 1e-6);
  }
}

TEST(VacancyField, CrystalWithoutBulkDataHasNoFieldAndSaysSo) {
  Problem problem = bare_substrate("Si", 200, {"physics.supersaturation=5"});
  problem.steps = {anneal(10, 1000)};
  const Results results = run(problem);
  EXPECT_FALSE(results.history.back().supersaturation);
  EXPECT_TRUE(std::ranges::any_of(
      results.warnings, [](const std::string& text) { return text.find("no vacancy field") != std::string::npos; }));
}

TEST(VacancyField, TakesNoExtraStepWhereBulkClimbIsNegligible) {
  const std::string job = "tests/reference/inclination/paper.toml";
  const Results with = run(load_job(job, {"physics.bulk_climb=true"}));
  const Results without = run(load_job(job, {"physics.bulk_climb=false"}));
  EXPECT_EQ(with.history.back().steps, without.history.back().steps);
  EXPECT_NEAR(with.layers[0].inclination.mean.value(), without.layers[0].inclination.mean.value(), 1e-6);
}

TEST(VacancyField, ConservesVacanciesAndStaysPositiveWhateverTheLinesEmit) {
  double worst = 0;
  for (int seed = 0; seed < 12; ++seed) {
    std::mt19937 random(seed);
    const auto uniform = [&](double low, double high) { return std::uniform_real_distribution(low, high)(random); };
    Problem problem = job_from(R"(
      cell.size = "200 nm"
      substrate.material = "AlN"
      threading.count = { a = 3 }
      step = [{ grow = "GaN", thickness = "30 nm", rate = "1 um/h", temperature = ["1500 K", "1300 K"] },
              { duration = "100 s", temperature = ["1300 K", "1600 K"] }])");
    problem.steps[1].etch_depth = uniform(10, 50);
    problem.physics.supersaturation = std::exp(uniform(-3, 3));
    problem.physics.bulk_diffusion = seed % 2 == 0 ? BulkDiffusionReading::self : BulkDiffusionReading::vacancy;
    if (seed % 3 == 0) problem.sample.plate_thickness = 80;

    Network network = make_network(problem.lines, problem.sample);
    VacancyField field(problem);
    const double start = field.budget().held;
    double emitted = 0, scale = start;
    for (std::size_t index = 0; index < problem.steps.size(); ++index) {
      const double time_step = problem.steps[index].duration / 20;
      for (int i = 0; i < 20; ++i) {
        field.prepare(network, stack_during(problem.sample, problem.steps, index, i * time_step), index, i * time_step);
        const Stack stack = stack_during(problem.sample, problem.steps, index, (i + 1) * time_step);
        std::vector<Emission> emissions;
        for (Line& line : network) {
          for (Node& node : line.nodes) {
            ASSERT_TRUE(std::isfinite(node.ambient_potential));
            node.position.z() = uniform(-60, stack.top());
            node.potential = uniform(-5, 5);
            const double given_off = uniform(-1, 1) * std::pow(10, uniform(-6, seed % 2 == 0 ? 4 : -2));
            emissions.push_back({node.position.z(), given_off});
            emitted += given_off;
            scale += std::abs(given_off);
          }
        }
        field.advance(network, emissions, stack, time_step);
        const VacancyBudget budget = field.budget();
        worst = std::max(worst, std::abs(budget.held + budget.owed - start - emitted - budget.from_surfaces) / scale);
        ASSERT_GT(field.mean_supersaturation(stack).value(), 0);
      }
    }
  }
  std::cout << "vacancy budget: largest error " << worst << '\n';
  EXPECT_LT(worst, 1e-12);
}

}  // namespace
}  // namespace epidis::testing
