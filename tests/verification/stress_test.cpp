#include <gtest/gtest.h>

#include <algorithm>

#include "engine/sample/stack.h"
#include "tests/verification/support.h"

namespace epidis::testing {
namespace {

/// Root mean squares, over the probes, of the tensor norm.
struct Comparison {
  double error = 0;
  double dislocations = 0;
  double misfit = 0;
};

Comparison compare(const std::string& name, const Problem& problem) {
  const Results results = run(problem);
  const std::vector<Row> rows = read_table("stress/" + name + ".csv");
  EXPECT_EQ(results.probes.size(), rows.size());
  Vector3 squares = Vector3::Zero();
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Stress total = rows[i].stress(), misfit = rows[i].stress("misfit_");
    squares += Vector3((results.probes.at(i).stress - total).squaredNorm(), (total - misfit).squaredNorm(),
                       misfit.squaredNorm());
  }
  const Vector3 roots = (squares / static_cast<double>(rows.size())).cwiseSqrt();
  std::cout << name << (problem.numerics.elastic_solver == ElasticSolver::fe ? ", fe" : ", spectral") << ": error "
            << 100 * roots[0] / roots[1] << " % of the dislocations' stress\n";
  return {roots[0], roots[1], roots[2]};
}

Problem stress_job(const std::string& name, const std::vector<std::string>& overrides = {}) {
  return load_job("tests/reference/stress/" + name + ".toml", overrides);
}

std::string using_solver(const std::string& solver) { return "numerics.elastic_solver=" + solver; }

const auto both_solvers = ::testing::Values("fe", "spectral");

/// The parameters are the case and the solver.
class ReferenceStress : public ::testing::TestWithParam<std::tuple<const char*, const char*>> {
 protected:
  static Problem job() { return stress_job(std::get<0>(GetParam()), {using_solver(std::get<1>(GetParam()))}); }

  static void expect_within_tolerance(const Problem& problem) {
    const Comparison found = compare(std::get<0>(GetParam()), problem);
    const double tolerance = std::string(std::get<1>(GetParam())) == "fe" ? 0.03 : 0.01;
    EXPECT_LE(found.error, tolerance * found.dislocations + 3e-4 * found.misfit);
  }
};

class EitherSolver : public ::testing::TestWithParam<const char*> {};

TEST_P(ReferenceStress, IsMetAtDefaultNumerics) { expect_within_tolerance(job()); }

TEST_P(ReferenceStress, IsMetWithTheCellShiftedAndTheLinesReversed) {
  Problem problem = job();
  const Vector3 shift(-237.3, 91.7, 0);
  for (Vector3& probe : problem.output.probes) probe += shift;
  for (PlacedLine& line : problem.lines) {
    for (Vector3& point : line.points) point += shift;
    std::ranges::reverse(line.points);
    std::swap(line.start, line.end);
    line.burgers.uvw = -line.burgers.uvw;
  }
  expect_within_tolerance(problem);
}

INSTANTIATE_TEST_SUITE_P(Jobs, ReferenceStress,
                         ::testing::Combine(::testing::Values("cubic-misfit", "edge-pair", "inclined",
                                                              "multilayer-loop", "plate", "semipolar"),
                                            both_solvers));
INSTANTIATE_TEST_SUITE_P(ImageStress, EitherSolver, both_solvers);

TEST(ImageStress, ErrorFallsAsTheMeshIsRefined) {
  const double coarse =
      compare("edge-pair", stress_job("edge-pair", {using_solver("fe"), "numerics.refine=0.5"})).error;
  const double fine = compare("edge-pair", stress_job("edge-pair", {using_solver("fe"), "numerics.refine=2"})).error;
  EXPECT_LT(fine, coarse / 3);
}

TEST_P(EitherSolver, TractionVanishesOnTheSurfaceAndIsContinuousAtAnInterface) {
  Problem problem = stress_job("multilayer-loop", {using_solver(GetParam())});
  problem.output.probes.clear();
  for (const double x : {30, 75, 125}) {
    for (const double z : {60.0, 20 - 1e-6, 20 + 1e-6}) problem.output.probes.emplace_back(x, 82, z);
  }
  const Stack stack = starting_stack(problem.sample);
  const Results results = run(problem);
  for (std::size_t i = 0; i < results.probes.size(); i += 3) {
    const Stress &top = results.probes[i].stress, &under = results.probes[i + 1].stress,
                 &over = results.probes[i + 2].stress;
    EXPECT_LT(top.col(2).norm(), 0.03 * top.norm());
    EXPECT_LT((over - under).col(2).norm(), 0.03 * (under - stack.slab_at(19).stress).norm());
  }
}

TEST_P(EitherSolver, PlateTurnedUpsideDownHasTheSameStress) {
  // A half turn about x is a symmetry of the stiffness, and swaps the two surfaces. No line adds to the mean strain.
  Problem upright = bare_substrate("AlN", 150, {"substrate.thickness=50nm", using_solver(GetParam())});
  upright.lines = {joined_line("[0001]", 1, [](double) { return Vector3::Zero(); })};
  upright.lines[0].points = {{40, 40, 0}, {40, 50, -30}, {40, 90, -35}, {40, 100, 0}};
  upright.lines[0].start = upright.lines[0].end = LineEnd::top;
  upright.output.probes = {{55, 70, -2}, {25, 45, -48}, {60, 100, -25}};

  Problem turned = upright;
  const Matrix3 turn = Vector3(1, -1, -1).asDiagonal();
  for (auto* points : {&turned.lines[0].points, &turned.output.probes}) {
    for (Vector3& point : *points) point = turn * point - Vector3(0, 0, 50);
  }
  turned.lines[0].start = turned.lines[0].end = LineEnd::bottom;
  turned.lines[0].burgers.uvw *= -1;

  const Results first = run(upright), second = run(turned);
  for (std::size_t i = 0; i < first.probes.size(); ++i) {
    EXPECT_LT((turn * second.probes[i].stress * turn - first.probes[i].stress).norm(),
              0.02 * first.probes[i].stress.norm());
  }
}

TEST(ImageStress, IsLeftOutWithTheRestOfTheElasticField) {
  const Problem problem = stress_job("inclined", {"physics.elastic=false"});
  const Stack stack = starting_stack(problem.sample);
  for (const ProbeResult& probe : run(problem).probes) EXPECT_EQ(probe.stress, stack.slab_at(probe.point.z()).stress);
}

}  // namespace
}  // namespace epidis::testing
