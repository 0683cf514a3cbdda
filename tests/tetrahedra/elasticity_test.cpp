#include <gtest/gtest.h>

#include <Eigen/LU>

#include <numbers>

#include "engine/fields/media.h"
#include "engine/fields/tetra/faces.h"
#include "engine/fields/virtual_lines.h"
#include "tests/tetrahedra/samples.h"
#include "tests/verification/support.h"

namespace epidis::testing {
namespace {

using std::numbers::pi;
using tetra::ElasticProblem;
using tetra::Solver;

TEST(Tetrahedra, TopOfATallStrainedRidgeIsUniaxial) {
  const tetra::Solid layer = strained_layer(0.02);
  const ElasticProblem problem{shape_of(plan_with(120, {{1, ridge(60, 20, 80)}})), {substrate(), layer}, nullptr, {}};
  const auto solution = Solver().solve(problem);
  Stress uniaxial = Stress::Zero();
  uniaxial(1, 1) = 0.02 / layer.stiffness.voigt.inverse()(1, 1);
  for (const Vector3& point : {Vector3(60, 10, 80), Vector3(52, 55, 76), Vector3(69, 100, 65)}) {
    const Stress stress = stress_at(problem, *solution, point, 1);
    report("stress along the ridge", stress(1, 1), uniaxial(1, 1));
    EXPECT_LT((stress - uniaxial).norm(), 0.02 * uniaxial(1, 1));
  }
}

/// The middle of each facet of the island, and a place on the substrate beside it.
std::vector<SurfacePoint> facet_middles(const Shape& shape) {
  std::vector<SurfacePoint> middles{shape.nearest_surface({20, 80, 1})};
  for (const Face& face : shape.surface()) {
    if (face.behind == 1) middles.push_back({tetra::spread_over(face.corners).front(), 0, &face});
  }
  return middles;
}

/// The root mean square within a few nanometres of each.
std::vector<double> tractions_around(std::span<const SurfacePoint> middles, ElasticProblem problem, double refine) {
  problem.refine = refine;
  const std::vector<tetra::Focus> exits = problem.foci;
  for (const SurfacePoint& middle : middles) {
    // The stress varies over the distance to where a line emerges.
    const double width = exits.empty() ? 4 : std::min(4.0, (middle.position - exits[0].point).norm() / 12);
    problem.foci.push_back({middle.position, width});
  }
  const auto solution = Solver().solve(problem);
  std::vector<double> tractions;
  for (const auto& [middle, distance, face] : middles) {
    const Vector3 along = face->normal.unitOrthogonal(), across = face->normal.cross(along);
    std::vector<Vector3> points;
    points.reserve(20);
    for (int k = 0; k < 20; ++k) points.emplace_back(middle + 0.15 * k * (std::cos(k) * along + std::sin(k) * across));
    double squares = 0;
    for (const Stress& stress : stresses_at(problem, *solution, points, face->behind)) {
      squares += (stress * face->normal).squaredNorm();
    }
    tractions.push_back(std::sqrt(squares / static_cast<double>(points.size())));
  }
  return tractions;
}

/// The largest that the prestress and the lines would leave by themselves.
double uncorrected_traction(std::span<const SurfacePoint> middles, const ElasticProblem& problem) {
  double largest = 0;
  for (const auto& [middle, distance, face] : middles) {
    const tetra::Solid& solid = problem.solids[face->behind];
    Stress stress = solid.prestress;
    if (problem.lines != nullptr)
      stress += solid.stiffness.stress(problem.lines->strain(std::array{FieldPoint{middle}})[0]);
    largest = std::max(largest, (stress * face->normal).norm());
  }
  return largest;
}

void expect_tractions_to_fall(const ElasticProblem& problem) {
  const std::vector<SurfacePoint> middles = facet_middles(*problem.shape);
  ASSERT_EQ(middles.size(), 8);
  const double scale = uncorrected_traction(middles, problem);
  const std::vector<double> coarse = tractions_around(middles, problem, 0.7),
                            fine = tractions_around(middles, problem, 2.1);
  for (std::size_t facet = 0; facet < fine.size(); ++facet) {
    std::cout << "traction on facet " << facet << ": " << 100 * coarse[facet] / scale << " %, then "
              << 100 * fine[facet] / scale << " %\n";
    EXPECT_LT(fine[facet], coarse[facet] / 2);
    EXPECT_LT(fine[facet], 0.02 * scale);
  }
}

const Body frustum = pillar({80, 80}, 50, 40, 6, 0.5);

TEST(Tetrahedra, TractionOfMisfitFallsOnEveryFacet) {
  const ElasticProblem problem{shape_of(plan_with(160, {{1, frustum}})), {substrate(), strained_layer()}, nullptr, {}};
  expect_tractions_to_fall(problem);
}

/// A mixed line that bends in the frustum toward `aim`, leaves by an inclined facet, and goes on by `way_out`.
struct BentLine {
  BentLine(const Vector3& aim, const std::vector<Vector3>& way_out) {
    const Vector3 bend(85, 75, 18), exit = problem.shape->crossings(bend, aim).at(0).position;
    std::vector<Vector3> points{bend, exit};
    for (const Vector3& offset : way_out) points.emplace_back(exit + offset);
    problem.lines = &lines.emplace(std::vector{threading({0.16, 0.28, 0.52}, points, 160)}, nitride(), 160, 1);
    problem.foci = {{exit, 2}};
  }

  ElasticProblem problem{shape_of(plan_with(160, {{1, frustum}})), {substrate(), strained_layer(0)}, nullptr, {}};
  std::optional<LineField> lines;
};

TEST(Tetrahedra, TractionOfALineFallsOnEveryFacet) {
  expect_tractions_to_fall(BentLine({150, 110, 18}, {{30, 0, 10}}).problem);
}

TEST(Tetrahedra, StressDoesNotDependOnWhereVirtualLinesRun) {
  const Vector3 aim(150, 85, 18);
  const BentLine first(aim, {{30, 0, 10}}), second(aim, {{15, -10, 15}, {10, -40, 70}, {-70, -20, 80}});
  const auto one = Solver().solve(first.problem), other = Solver().solve(second.problem);
  double size = 0, difference = 0, virtual_part = 0;
  for (const Vector3& point : {Vector3(112, 86, 16), Vector3(100, 70, 30), Vector3(60, 90, 35), Vector3(110, 70, 5)}) {
    const Stress stress = stress_at(first.problem, *one, point, 1);
    size += stress.squaredNorm();
    difference += (stress_at(second.problem, *other, point, 1) - stress).squaredNorm();
    virtual_part += nitride().stiffness().stress(one->strain(point, 1) - other->strain(point, 1)).squaredNorm();
  }
  std::cout << "two virtual paths differ by " << 100 * std::sqrt(difference / size) << " %\n";
  EXPECT_GT(std::sqrt(virtual_part / size), 0.1);
  EXPECT_LT(std::sqrt(difference / size), 0.02);
}

TEST(Tetrahedra, ScrewTwistsAFreePillarAsEshelbyFound) {
  constexpr int sides = 24;
  const double b = 0.5, radius = 20, area = sides * radius * radius * std::tan(pi / sides);
  const LineField lines({threading({0, 0, b}, {{75, 75, 0}}, 150)}, nitride(), 150, 1);
  const ElasticProblem problem{shape_of(plan_with(150, {{1, pillar({75, 75}, radius, 160, sides)}})),
                               {substrate(), substrate()},
                               &lines,
                               {{{75, 75, 160}, 4}}};
  const auto solution = Solver().solve(problem);
  for (const Vector3& arm : {Vector3(15, 0, 0), Vector3(-6, 8, 0), Vector3(-9, -12, 0)}) {
    const Stress stress = stress_at(problem, *solution, Vector3(75, 75, 80) + arm, 1);
    const double shear =
        Vector3::UnitZ().cross(arm).normalized().dot(stress.col(2)) / nitride().stiffness().voigt(3, 3);
    EXPECT_LT(report("twist", (shear - b / (2 * pi * arm.norm())) / arm.norm(), -b / area), 0.01);
  }
}

/// A job of tests/reference/stress, with its stack described by facets.
struct FlatJob {
  explicit FlatJob(const std::string& name) : job(load_job("tests/reference/stress/" + name + ".toml")) {
    ShapePlan plan = plan_with(stack.cell_size, {});
    if (stack.is_plate()) plan.plate_thickness = -stack.bottom();
    plan.tops.clear();
    for (const Slab& slab : stack.slabs) {
      plan.tops.push_back(slab.top);
      problem.solids.push_back({slab.stiffness, slab.stress});
    }
    problem.shape = shape_of(plan);
    const Network network = make_network(job.lines, job.sample);
    std::vector<Polyline> paths = real_lines(network, stack, floor_under(network, stack.cell_size, -stack.cell_size));
    for (Polyline& path : paths) {
      add_foci(path);
      go_on(path);
    }
    problem.lines = &lines.emplace(paths, media.of(*stack.slabs[0].material), stack.cell_size, 1);
  }

  /// Where the path faces a surface, and finer the closer it is to that.
  void add_foci(const Polyline& path) {
    for (std::size_t i = 1; i < path.points.size(); ++i) {
      const Vector3 chord = path.points[i] - path.points[i - 1];
      const int count = static_cast<int>(chord.norm() / 6) + 1;
      for (int k = 0; k <= count; ++k) {
        const SurfacePoint nearest = problem.shape->nearest_surface(path.points[i - 1] + chord * k / count);
        if (nearest.distance < 100) problem.foci.push_back({nearest.position, std::max(2.0, 0.35 * nearest.distance)});
      }
    }
  }

  /// As a job does.
  void focus_on_probes() {
    problem.refine = 1.4;
    for (const Vector3& probe : job.output.probes) {
      problem.foci.push_back({probe, std::max(4.0, problem.shape->nearest_surface(probe).distance / 2)});
    }
  }

  void go_on(Polyline& path) const {
    for (int end = 0; end < 2; ++end) {
      const Vector3 last = path.points.back(), up = 4 * stack.cell_size * Vector3::UnitZ();
      if (last.z() == stack.top()) path.points.emplace_back(last + up);
      if (last.z() == stack.bottom()) path.points.emplace_back(last - up);
      std::ranges::reverse(path.points);
    }
  }

  Problem job;
  Stack stack = starting_stack(job.sample);
  Media media{job};
  std::optional<LineField> lines;
  ElasticProblem problem;
};

class FlatShape : public ::testing::TestWithParam<const char*> {};

TEST_P(FlatShape, HasTheReferenceStress) {
  FlatJob flat(GetParam());
  flat.focus_on_probes();
  const auto solution = Solver().solve(flat.problem);
  const std::vector<Row> rows = read_table("stress/" + std::string(GetParam()) + ".csv");
  double error = 0, size = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Vector3& probe = flat.job.output.probes.at(i);
    const auto layer = static_cast<int>(flat.stack.slab_index(probe.z()));
    error += (stress_at(flat.problem, *solution, probe, layer) - rows[i].stress()).squaredNorm();
    size += (rows[i].stress() - rows[i].stress("misfit_")).squaredNorm();
  }
  std::cout << GetParam() << ": error " << 100 * std::sqrt(error / size) << " % of the dislocations' stress, with "
            << solution->effort().elements << " elements\n";
  EXPECT_LT(std::sqrt(error / size), 0.03);
}

TEST_P(FlatShape, HasTheMeanStressThatItsLinesGive) {
  const FlatJob flat(GetParam());
  const std::vector<Matrix3> integrals = Solver().solve(flat.problem)->stress_integrals(*flat.lines);
  const LineContent content(flat.lines->lines());
  for (int layer = 1; layer < std::ssize(flat.stack.slabs); ++layer) {
    const Slab& slab = flat.stack.slabs[layer];
    const Stress relief =
        slab.stiffness.plane_stress(relaxation_strain(content.mean_below(slab.bottom, slab.top), flat.stack.cell_size));
    const double error = (integrals[layer] / flat.problem.shape->volume(layer) - slab.stress - relief).norm();
    // The scale is what one misfit line in the cell would relieve.
    const double scale = slab.stiffness.voigt(0, 0) * flat.lines->lines()[0].burgers.norm() / flat.stack.cell_size;
    std::cout << GetParam() << ": mean stress off by " << 100 * error / scale << " %\n";
    EXPECT_LT(error, 0.03 * scale);
  }
  EXPECT_EQ(integrals.size(), flat.stack.slabs.size());
}

INSTANTIATE_TEST_SUITE_P(Tetrahedra, FlatShape,
                         ::testing::Values("cubic-misfit", "edge-pair", "inclined", "multilayer-loop", "plate",
                                           "semipolar"));

TEST(Tetrahedra, LayerTooThinToMeshStillStrainsTheRidgeThatItCoats) {
  ShapePlan plan = plan_with(100, {{1, ridge(50, 16, 70)}});
  plan.steps = {{.duration = 1, .layer = 2, .rates = {}, .common_rate = 0.3}};
  const tetra::Solid coat{nitride().stiffness(), nitride().stiffness().stress(0.02 * Matrix3::Identity())};
  const ElasticProblem problem{ShapeHistory(plan).during(0, 1), {substrate(), substrate(), coat}, nullptr, {}};
  const auto solution = Solver().solve(problem);
  // Both walls and the core have one strain along z, with no net force, and none along y.
  const Eigen::Matrix2d wall = nitride().stiffness().voigt.inverse().block<2, 2>(1, 1).inverse();
  const Vector2 in_coat = wall * Vector2(0.02, 0.02), in_core = -wall.col(1) / wall(1, 1) * in_coat[1] * 0.6 / 16.6;
  EXPECT_LT(report("core", stress_at(problem, *solution, {50, 30, 35}, 1)(2, 2), in_core[1]), 0.03);
  const Stress stress = stress_at(problem, *solution, {58.15, 30, 35}, 2);
  EXPECT_LT(report("coat", stress(2, 2), in_coat[1] + in_core[1]), 0.01);
  EXPECT_LT(stress.col(0).norm(), 0.01 * in_coat[1]);
}

}  // namespace
}  // namespace epidis::testing
