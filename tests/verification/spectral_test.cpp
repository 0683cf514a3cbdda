#include <gtest/gtest.h>

#include <numbers>

#include "engine/fields/direct_field.h"
#include "engine/fields/image_stress.h"
#include "engine/fields/probes.h"
#include "tests/verification/forest.h"
#include "tests/verification/threads.h"

namespace epidis::testing {
namespace {

using std::numbers::pi;
using Stresses = std::vector<Stress>;

/// The lines of a problem in its final stack.
struct Scene {
  explicit Scene(Problem from)
      : problem(std::move(from)),
        media(problem),
        stack(final_stack(problem.sample, problem.steps)),
        network(make_network(problem.lines, problem.sample)) {}

  [[nodiscard]] Stresses total(std::span<const Vector3> points, ElasticSolver solver = ElasticSolver::spectral) const {
    return dislocation_stress(network, stack, media, 1, points, solver).stresses;
  }

  /// The spectral image field alone, as fine as during growth.
  [[nodiscard]] Stresses image(std::span<const Vector3> points) {
    std::vector<Spot> spots;
    spots.reserve(points.size());
    for (const Vector3& point : points) spots.push_back({point});
    return spectral.image_field(network, stack, media, 1)->stress(spots);
  }

  Problem problem;
  Media media;
  Stack stack;
  Network network;
  spectral::Solver spectral;
};

/// The RMS of the difference over that of `expected`.
double error_of(const std::string& name, const Stresses& found, const Stresses& expected) {
  double difference = 0, size = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    difference += (found.at(i) - expected[i]).squaredNorm();
    size += expected[i].squaredNorm();
  }
  const double error = std::sqrt(difference / size);
  std::cout << name << ": " << 100 * error << " %\n";
  return error;
}

/// Points that wind up around a vertical axis.
std::vector<Vector3> helix(const Vector3& foot, double radius, double height) {
  std::vector<Vector3> points(16);
  for (int i = 0; i < 16; ++i) {
    points[i] = foot + Vector3(radius * std::cos(2.4 * i), radius * std::sin(2.4 * i), height * i / 15);
  }
  return points;
}

/// μ is 50 GPa, and ν is 0.3.
Problem isotropic_half_space(double cell_size) {
  return bare_substrate("Si", cell_size, {"materials.Si={c11='175 GPa', c12='75 GPa', c44='50 GPa'}"});
}

TEST(SpectralSolver, GivesEshelbyAndStrohsTwistAroundAScrewAtEveryDistance) {
  const Vector3 exit(7, 19'990, 0);
  Problem problem = isotropic_half_space(20'000);
  problem.lines = {
      open_line("[001]", {exit - Vector3(0, 0, 30), exit}, LineEnd::anchor, LineEnd::top, Structure::diamond)};
  Scene scene(problem);
  const double strength = 50 * scene.network[0].burgers.norm() / (2 * pi);
  for (const double distance : {5, 11, 23, 47, 97}) {
    std::vector<Vector3> points;
    Stresses exact;
    for (int i = 0; i < 12; ++i) {
      const Vector3 radial(std::cos(i), std::sin(i), 0), around = Vector3::UnitZ().cross(radial);
      const double r = distance * std::cos(0.1 * i), depth = distance * std::sin(0.1 * i);
      points.emplace_back(exit + r * radial - depth * Vector3::UnitZ());
      // From the displacement −b r / 2π (R + depth) around the line.
      const Vector3 shear =
          strength * r / (distance * (distance + depth)) * (r / (distance + depth) * radial - Vector3::UnitZ());
      exact.emplace_back(around * shear.transpose() + shear * around.transpose());
    }
    EXPECT_LT(error_of("error at " + std::to_string(std::lround(distance)) + " nm", scene.image(points), exact), 0.01);
  }
}

TEST(SpectralSolver, GivesHeadsSurfaceStressOverAnEdgeWhereAllRootsCoincide) {
  constexpr double cell = 20'000, depth = 6;
  Problem problem = isotropic_half_space(cell);
  problem.lines = {joined_line(
      "[100]", 2, [&](double t) { return Vector3(500, cell * t, -depth); }, Structure::diamond)};
  const Scene scene(problem);
  std::vector<Vector3> points;
  Stresses exact;
  for (const double x : {-40, -15, -6, -2, 0, 3, 9, 25}) {
    points.emplace_back(500 + x, 70, 0);
    const double along =
        4 * 50 * scene.network[0].burgers.norm() / (pi * 0.7) * depth * x * x / std::pow(x * x + depth * depth, 2);
    exact.emplace_back(Vector3(along, 0.3 * along, 0).asDiagonal());
  }
  EXPECT_LT(error_of("error", scene.total(points), exact), 0.01);
}

/// Finite elements are allowed 3 %. The image field must be far more than that, or agreement would show nothing.
void expect_solvers_agree(const Scene& scene, const std::vector<Vector3>& points) {
  const Stresses spectral = scene.total(points);
  EXPECT_LT(error_of("difference", scene.total(points, ElasticSolver::fe), spectral), 0.03);

  std::vector<FieldPoint> places;
  places.reserve(points.size());
  for (const Vector3& point : points) places.push_back({point});
  const Stresses direct = DirectField(scene.network, scene.stack, scene.media, 1).stress(places);
  EXPECT_GT(error_of("share of the image field", direct, spectral), 0.1);
}

TEST(SpectralSolver, AgreesWithFiniteElementsInASuperlattice) {
  Problem problem = superlattice(80, 8, 5);
  problem.lines = {open_line("1/3[11-23]", {{36, 40, -20}, {36, 40, 0}, {44, 43, 40}}, LineEnd::anchor, LineEnd::top)};
  expect_solvers_agree(Scene(problem), helix({40, 40, -3}, 16, 42));
}

TEST(SpectralSolver, AgreesWithFiniteElementsInAReorientedLayer) {
  Problem problem = bare_substrate(
      "InN", 100,
      {"substrate.orientation=(11-20)", "layer.1={material='GaN', thickness='20 nm', orientation='(11-22)'}"});
  problem.lines = {open_line("1/3[11-23]", {{46, 50, -20}, {46, 50, 0}, {54, 55, 20}}, LineEnd::anchor, LineEnd::top)};
  expect_solvers_agree(Scene(problem), helix({50, 50, -12}, 18, 31));
}

TEST(SpectralSolver, AgreesWithFiniteElementsOnAnEtchedAndRegrownSubstrate) {
  Problem problem = bare_substrate(
      "AlN", 100, {"step=[{etch='30 nm', rate='1 um/h'}, {grow='InN', thickness='12 nm', rate='1 um/h'}]"});
  problem.lines = {open_line("1/3[2-1-10]", {{50, 50, -60}, {54, 50, -18}}, LineEnd::anchor, LineEnd::top)};
  expect_solvers_agree(Scene(problem), helix({52, 50, -42}, 14, 23));
}

TEST(SpectralSolver, AgreesWithFiniteElementsAroundAJunctionInAnInterface) {
  Problem problem = bare_substrate("GaN", 100, {"layer.1={material='InN', thickness='15 nm'}"});
  const Vector3 junction(50, 50, 0);
  problem.lines = {open_line("1/3[2-1-10]", {{42, 50, -25}, junction}, LineEnd::anchor, LineEnd::junction),
                   open_line("[0001]", {{56, 55, -25}, junction}, LineEnd::anchor, LineEnd::junction),
                   open_line("1/3[2-1-13]", {junction, {52, 46, 15}}, LineEnd::junction, LineEnd::top)};
  expect_solvers_agree(Scene(problem), helix({50, 50, -12}, 18, 26));
}

TEST(SpectralSolver, BendsAGrowingLineAsFiniteElementsDo) {
  const auto slope = [](const std::string& solver) {
    Problem problem =
        bare_substrate("AlN", 100,
                       {"numerics.elastic_solver=" + solver,
                        "step=[{grow='Al0.87Ga0.13N', thickness='15 nm', rate='2 um/h', temperature='1382 K'}]"});
    problem.lines = {open_line("1/3[2-1-10]", {{50, 50, -30}, {50, 50, 0}}, LineEnd::anchor, LineEnd::top)};
    const LineResult line = run(problem).lines.at(0);
    return (crossing(line, 12) - crossing(line, 4)).y() / 8;
  };
  const double fe = slope("fe"), spectral = slope("spectral");
  std::cout << "slope " << spectral << ", and " << fe << " with finite elements\n";
  EXPECT_NE(spectral, fe) << "the job chooses the solver";
  EXPECT_NEAR(spectral, fe, 0.03 * std::abs(fe));
}

/// Two lines through a plate of a cubic crystal and one along it, with `copies` squared of each in a wider cell.
Problem repeated_plate(double thickness, int copies) {
  constexpr double period = 300;
  Problem problem = bare_substrate("GaAs", period * copies,
                                   {"substrate.orientation=(113)", "substrate.x_axis=[1-10]",
                                    "substrate.thickness=" + std::to_string(thickness) + "nm"});
  for (int j = 0; j < copies; ++j) {
    const auto along = [&](double t) { return Vector3(period * copies * t, period * j + 130, -0.3 * thickness); };
    problem.lines.push_back(joined_line("1/2[101]", 3, along, Structure::zinc_blende));
    for (int i = 0; i < copies; ++i) {
      for (const auto& [burgers, x] : {std::pair("1/2[110]", 100), std::pair("1/2[0-11]", 295)}) {
        const Vector3 exit(period * i + x, period * j + 100, 0);
        problem.lines.push_back(open_line(burgers, {exit + Vector3(2, 1, -thickness), exit}, LineEnd::bottom,
                                          LineEnd::top, Structure::zinc_blende));
      }
    }
  }
  return problem;
}

TEST(SpectralSolver, GivesTheSameStressInACellOfManyPeriods) {
  // The wider cell takes from tiles what the narrow one takes from its own lattice.
  for (const double thickness : {1, 20, 900}) {
    const double height = std::min(thickness, 20.0);
    const std::vector<Vector3> points = helix({100, 100, -height}, 20, height);
    EXPECT_LT(
        error_of("difference in a plate of " + std::to_string(std::lround(thickness)) + " nm",
                 Scene(repeated_plate(thickness, 11)).image(points), Scene(repeated_plate(thickness, 1)).image(points)),
        0.01);
  }
}

TEST(SpectralSolver, JoinsTwoHundredLayers) {
  Problem problem = superlattice(200, 200, 1.5);
  problem.lines = {
      open_line("1/3[11-23]", {{90, 100, -20}, {90, 100, 0}, {110, 105, 300}}, LineEnd::anchor, LineEnd::top)};
  std::vector<Vector3> points;
  for (const double offset : {-1e-6, 1e-6})
    std::ranges::copy(helix({100, 100, offset}, 20, 292.5), std::back_inserter(points));
  const Stresses stresses = Scene(problem).total(points);
  Stresses under, over;
  for (std::size_t i = 0; i < 16; ++i) {
    under.emplace_back(stresses[i].col(2).asDiagonal());
    over.emplace_back(stresses[i + 16].col(2).asDiagonal());
  }
  EXPECT_LT(error_of("jump in traction", over, under), 0.01);
}

TEST(SpectralSolver, GivesTheSameBitsOnAnyNumberOfThreads) {
  const auto solve = [](int count) {
    const ThreadCount threads(count);
    Scene scene(forest(10, 3));
    ImageStress(scene.media, 1).update(scene.network, scene.stack);
    Stresses stresses;
    for (const Line& line : scene.network) {
      for (const Node& node : line.nodes) stresses.push_back(node.image_stress);
    }
    return stresses;
  };
  const Stresses alone = solve(1);
  EXPECT_GT(alone.back().norm(), 0);
  for (const int count : {2, 5}) EXPECT_TRUE(solve(count) == alone) << count;
}

TEST(SpectralSolver, GivesTheSameStressOnALineHoweverFineItsSegments) {
  const auto solve = [](int factor) {
    Scene scene(forest(10, 2, 40 * factor));
    ImageStress(scene.media, 1).update(scene.network, scene.stack);
    Stresses stresses;
    for (const Line& line : scene.network) {
      for (std::size_t i = 0; i < line.nodes.size(); i += factor) stresses.push_back(line.nodes[i].image_stress);
    }
    return stresses;
  };
  EXPECT_LT(error_of("difference", solve(10), solve(1)), 0.01);
}

}  // namespace
}  // namespace epidis::testing
