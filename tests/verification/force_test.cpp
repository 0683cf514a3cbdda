#include <gtest/gtest.h>

#include <numbers>

#include "engine/core/geometry.h"
#include "engine/core/units.h"
#include "engine/fields/image_stress.h"
#include "engine/forces/forces.h"
#include "tests/verification/support.h"

namespace epidis::testing {
namespace {

using std::numbers::pi;

/// The lines of a problem, with the force per length that the elastic field alone puts on each node of the first.
struct Forces {
  explicit Forces(const Problem& problem) : media(problem), stack(starting_stack(problem.sample)) {
    Network network = make_network(problem.lines, problem.sample);
    ImageStress images(media, problem.numerics.refine, problem.numerics.elastic_solver);
    images.update(network, stack);
    const LineForces with =
        total_forces(network, {stack, media, true, problem.numerics.refine, images.exit_radius()})[0];
    const LineForces without = total_forces(network, {stack, media, false})[0];
    line = network[0];
    for (std::size_t i = 0; i < line.nodes.size(); ++i) {
      const double length = line.length_at(i);
      elastic.emplace_back((with.forces[i] - without.forces[i]) / length);
      core.emplace_back(without.forces[i] / length);
    }
  }

  [[nodiscard]] double energy_factor(const Vector3& direction, std::size_t slab = 0) const {
    return line.burgers.dot(angular_integrals(stack.slabs[slab].stiffness, direction).b * line.burgers);
  }

  Media media;
  Stack stack;
  Line line;
  std::vector<Vector3> elastic;
  std::vector<Vector3> core;
};

class ImageForce : public ::testing::TestWithParam<const char*> {
 protected:
  static std::string solver() { return std::string("numerics.elastic_solver=") + GetParam(); }
};

INSTANTIATE_TEST_SUITE_P(Solvers, ImageForce, ::testing::Values("fe", "spectral"));

/// The error in the force on a line 8 nm under a semipolar surface. By Barnett and Lothe's theorem that force is the
/// energy factor over the depth. The line's periodic images change it by under 0.5 %.
double parallel_line_error(const char* burgers, const std::string& solver, const char* refine) {
  constexpr double depth = 8, cell = 400;
  Problem problem =
      bare_substrate("GaN", cell, {"substrate.orientation=(11-22)", "substrate.x_axis=[1-100]", solver, refine});
  problem.lines = {joined_line(burgers, 16, [&](double t) { return Vector3(cell * t, 133, -depth); })};
  const Forces forces(problem);
  const double exact = forces.energy_factor(Vector3::UnitX()) / depth;
  const double error = (forces.elastic[5] / exact - Vector3::UnitZ()).norm();
  std::cout << burgers << ", " << solver << ", " << refine << ": error " << 100 * error << " %\n";
  return error;
}

TEST_P(ImageForce, OnALineParallelToTheSurfaceTendsToItsEnergyFactorOverItsDepth) {
  for (const char* burgers : {"1/3[2-1-10]", "[0001]", "1/3[11-23]"}) {
    EXPECT_LT(parallel_line_error(burgers, solver(), "numerics.refine=1.5"), 0.03) << burgers;
  }
}

TEST_P(ImageForce, OnAScrewUnderAStifferLayerIsHeadsRepulsion) {
  constexpr double depth = 10, cell = 400;
  Problem problem = job_from(R"(
    cell.size = "400 nm"
    substrate.material = "InN"
    layer = [{ material = "AlN", thickness = "600 nm" }])",
                             {solver()});
  problem.lines = {joined_line("1/3[2-1-10]", 16, [&](double t) { return Vector3(cell * t, 133, -depth); })};
  const Forces forces(problem);
  const double own = forces.energy_factor(Vector3::UnitX(), 0), other = forces.energy_factor(Vector3::UnitX(), 1);
  const double reflection = (other - own) / (other + own);
  // A row of images at twice the depth pushes by coth in place of 1/x. Far from the row that tends to a constant,
  // which the free surface replaces by its own pull.
  const double rate =
      2 * pi / cell *
      std::sqrt(forces.stack.slabs[0].stiffness.voigt(5, 5) / forces.stack.slabs[0].stiffness.voigt(4, 4));
  const double exact = own * rate * (1 - reflection * (1 / std::tanh(rate * depth) - 1));
  std::cout << "error " << 100 * (forces.elastic[5].z() - exact) * depth / (reflection * own) << " %\n";
  EXPECT_NEAR(forces.elastic[5].z(), exact, 0.05 * reflection * own / depth);
}

TEST_P(ImageForce, NearAnExitPointIsLothes) {
  const Vector3 exit(311, 257, 0);
  for (const char* burgers : {"1/3[2-1-10]", "1/3[11-23]"}) {
    const Vector3 inward = Vector3(0.5, 0.3, -1).normalized();
    Problem problem = bare_substrate("AlN", 4000, {solver(), "numerics.refine=2"});
    PlacedLine line = joined_line(burgers, 1, [](double) { return Vector3::Zero(); });
    line.start = LineEnd::top;
    line.end = LineEnd::anchor;
    line.points = {exit};
    for (int i = 0; i < 60; ++i) line.points.emplace_back(exit + 0.5 * std::pow(1.15, i) * inward);
    problem.lines = {line};
    const Forces forces(problem);

    // −∇(E / sin t) sin t, with t the angle to the surface: Lothe's E cot t − dE/dt, for turning in any direction.
    const auto per_depth = [&](const Vector3& v) { return forces.energy_factor(v) * v.norm() / v.z(); };
    Vector3 lothe;
    for (int k = 0; k < 3; ++k) {
      const Vector3 step = 1e-5 * Vector3::Unit(k);
      lothe[k] = (per_depth(inward + step) - per_depth(inward - step)) / 2e-5 * inward.z();
    }
    EXPECT_GT(lothe.z(), 0) << "it turns the line toward the surface";
    // The closed form holds at the first of these nodes, and the solver alone at the last two.
    for (const std::size_t node : {12, 18, 23, 28}) {
      const double distance = (forces.line.nodes[node].position - exit).norm();
      const double error = (distance * forces.elastic[node] - lothe).norm() / forces.energy_factor(inward);
      std::cout << burgers << " at " << distance << " nm: error " << 100 * error << " % of the energy factor\n";
      EXPECT_LT(error, 0.1) << burgers << " at " << distance;
    }
  }
}

Problem prismatic_loop(double radius, int segments) {
  Problem problem = bare_substrate("AlN", 4000);
  problem.lines = {joined_line("[0001]", segments, [&](double t) {
    return Vector3(2000 + radius * std::cos(2 * pi * t), 2000 + radius * std::sin(2 * pi * t), -2000);
  })};
  return problem;
}

TEST(SelfForce, OfTheCoreIsItsEnergyOverTheRadius) {
  const Problem problem = prismatic_loop(20, 64);
  const Forces forces(problem);
  const Material& material = problem.sample.substrate;
  const double length = forces.line.burgers.norm();
  const double energy = material.core(BurgersType::c, length).energy * 4 * pi * forces.energy_factor(Vector3::UnitX()) /
                        (material.stiffness.shear_modulus() * length * length);
  EXPECT_NEAR(forces.core[16].y(), -energy / 20, 1e-4 * energy / 20);
}

TEST(SelfForce, GrowsAsTheLogarithmOfTheRadiusByTheEnergyFactor) {
  const Forces small(prismatic_loop(10, 128)), large(prismatic_loop(80, 128));
  const double exact = small.energy_factor(Vector3::UnitX()) * std::log(8.0);
  EXPECT_NEAR(10 * small.elastic[32].y() - 80 * large.elastic[32].y(), exact, 0.02 * exact);
}

TEST(SelfForce, ConvergesAsSegmentsShrinkBelowTheCoreRadius) {
  const auto force = [](int segments) { return Forces(prismatic_loop(10, segments)).elastic[segments / 4].y(); };
  // Segments of 3.9, 0.98, 0.25 and 0.06 nm, against a core radius of 0.91 nm.
  const double finest = force(1024);
  EXPECT_NEAR(force(16), finest, 0.03 * std::abs(finest));
  EXPECT_NEAR(force(64), finest, 0.01 * std::abs(finest));
  EXPECT_NEAR(force(256), finest, 0.003 * std::abs(finest));
}

}  // namespace
}  // namespace epidis::testing
