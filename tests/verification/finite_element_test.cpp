#include <gtest/gtest.h>

#include <random>

#include "engine/fields/fe/coarse_space.h"
#include "engine/fields/fe/multigrid.h"
#include "engine/materials/alloy.h"
#include "tests/verification/support.h"
#include "tests/verification/threads.h"

namespace epidis::testing {
namespace {

/// A film on a plate, with nodes that hang across several levels, and flat boxes if the film is thin.
struct Equations {
  explicit Equations(const std::tuple<double, int>& parameters)
      : Equations(std::get<0>(parameters), {std::get<1>(parameters)}) {}

  Equations(double thickness, fe::Brick brick)
      : mesh(std::vector<Region>{{-60, 0}, {0, thickness}}, 100,
             std::vector<fe::Focus>{{thickness, {31, 47, 0}, {31, 47, 0}, 4}}, 1.1, 1000),
        space(mesh, brick),
        forces(space.unknown_count(), 3) {
    for (std::size_t i = 0; i < mesh.cells().size(); ++i) {
      const fe::Cell& cell = mesh.cells()[i];
      groups.push_back({brick.elastic_matrix(cell.region == 0 ? substrate : film, cell.size), {i}});
    }
    std::mt19937_64 random(5);
    for (double& force : forces.reshaped()) force = std::normal_distribution<double>()(random);
    forces.row(0).setZero();
  }

  [[nodiscard]] fe::ElementOperator stiffness() const { return {space.unknown_count(), space.elements(), groups}; }

  [[nodiscard]] fe::NodalVectors forces_for(const fe::NodalVectors& displacements) const {
    fe::NodalVectors result(displacements.rows(), 3);
    stiffness().apply(displacements.data(), result.data());
    return result;
  }

  Stiffness substrate = make_material("AlN").stiffness, film = make_material("InN").stiffness;
  fe::Octree mesh;
  fe::Space space;
  std::vector<fe::ElementGroup> groups;
  fe::NodalVectors forces;
};

/// The parameters are the thickness of the film and the order of the bricks.
class Multigrid : public ::testing::TestWithParam<std::tuple<double, int>> {};

INSTANTIATE_TEST_SUITE_P(Films, Multigrid,
                         ::testing::Combine(::testing::Values(0.05, 3.0, 40.0), ::testing::Values(2, 3)));

TEST_P(Multigrid, ComesAsCloseToTheFactorisedSolutionAsItIsAsked) {
  const Equations equations(GetParam());
  fe::LinearSystem whole(equations.space.unknown_count(), 3, equations.space.elements());
  for (const fe::ElementGroup& group : equations.groups) {
    whole.add(equations.space.elements()[group.members.front()], group.matrix);
  }
  const fe::NodalVectors exact =
      whole.solve(equations.forces.reshaped<Eigen::RowMajor>()).reshaped<Eigen::RowMajor>(Eigen::AutoSize, 3);
  const auto energy_norm = [&](const fe::NodalVectors& v) {
    return std::sqrt(v.cwiseProduct(equations.forces_for(v)).sum());
  };

  const fe::CoarseSpace coarse(equations.mesh, equations.space);
  const double tolerance = 1e-5 * energy_norm(exact);
  const fe::NodalVectors found = fe::solve_by_multigrid(equations.stiffness(), coarse.interpolation(),
                                                        *coarse.system(equations.groups), equations.forces, tolerance);
  // The estimate of the error is low by the root of the preconditioner's least eigenvalue.
  EXPECT_LT(energy_norm(found - exact), 3 * tolerance);
}

TEST_P(Multigrid, HasCoarseEquationsThatAreThoseOfTheMeshForItsFunctions) {
  const Equations equations(GetParam());
  const fe::CoarseSpace coarse(equations.mesh, equations.space);
  const fe::Weights interpolation = coarse.interpolation();
  EXPECT_LT(interpolation.cols(), interpolation.rows() * 2 / 3);
  const fe::NodalVectors given = equations.forces.topRows(interpolation.cols());
  const fe::NodalVectors forces = interpolation.transpose() * equations.forces_for(interpolation * given);
  const Eigen::VectorXd found = coarse.system(equations.groups)->solve(forces.reshaped<Eigen::RowMajor>());
  EXPECT_LT((found - given.reshaped<Eigen::RowMajor>()).norm(), 1e-6 * given.norm());
}

TEST(FiniteElements, GiveTheSameBitsOnAnyNumberOfThreads) {
  const Problem problem =
      load_job("tests/reference/stress/inclined.toml", {"numerics.elastic_solver=fe", "numerics.refine=0.5"});
  const Results one = on_threads(1, [&] { return run(problem); });
  const Results three = on_threads(3, [&] { return run(problem); });
  ASSERT_FALSE(one.probes.empty());
  for (std::size_t i = 0; i < one.probes.size(); ++i) EXPECT_EQ(one.probes[i].stress, three.probes[i].stress);
}

}  // namespace
}  // namespace epidis::testing
