#include "tests/tetrahedra/samples.h"

#include <numbers>

namespace epidis::testing {
namespace {

using std::numbers::pi;

HalfSpace through(const Vector3& point, const Vector3& normal) { return {normal, normal.dot(point)}; }

std::shared_ptr<const Shape> overgrown_stripe() {
  const Vector3 right(std::sin(1.02), 0, std::cos(1.02)), left(-right.x(), 0, right.z());
  ShapePlan plan =
      plan_with(500, {{1, {through({420, 0, 0}, right), through({80, 0, 0}, left), {Vector3::UnitZ(), 180}}}});
  plan.mask = Mask{4, {{{Vector3::UnitX(), 350}, {-Vector3::UnitX(), -150}}}};
  return shape_of(plan);
}

}  // namespace

const Medium& nitride() {
  static const Medium medium(Structure::wurtzite, Stiffness::hexagonal(390, 145, 106, 398, 105), Matrix3::Identity());
  return medium;
}

tetra::Solid substrate() { return {nitride().stiffness()}; }

tetra::Solid strained_layer(double misfit) {
  const Stiffness stiffness = Stiffness::hexagonal(396, 137, 108, 373, 116);
  return {stiffness, stiffness.plane_stress(misfit * Matrix3::Identity())};
}

Body ridge(double middle, double width, double height) {
  return {{Vector3::UnitX(), middle + width / 2}, {-Vector3::UnitX(), width / 2 - middle}, {Vector3::UnitZ(), height}};
}

Body pillar(const Vector2& middle, double radius, double height, int sides, double lean) {
  Body body{{Vector3::UnitZ(), height}};
  for (int side = 0; side < sides; ++side) {
    const Vector3 out(std::cos(2 * pi * side / sides), std::sin(2 * pi * side / sides), 0);
    body.push_back(through(Vector3(middle.x(), middle.y(), 0) + radius * out,
                           std::cos(lean) * out + std::sin(lean) * Vector3::UnitZ()));
  }
  return body;
}

ShapePlan plan_with(double cell_size, std::vector<Island> islands) {
  ShapePlan plan;
  plan.cell_size = cell_size;
  plan.islands = std::move(islands);
  return plan;
}

std::shared_ptr<const Shape> shape_of(const ShapePlan& plan) { return ShapeHistory(plan).start(); }

Polyline threading(const Vector3& burgers, std::vector<Vector3> points, double cell_size) {
  points.insert(points.begin(), points.front() - 4 * cell_size * Vector3::UnitZ());
  points.emplace_back(points.back() + 4 * cell_size * Vector3::UnitZ());
  return {burgers, std::move(points)};
}

std::vector<Stress> stresses_at(const tetra::ElasticProblem& problem, const tetra::Solution& solution,
                                std::span<const Vector3> points, int layer) {
  std::vector<FieldPoint> field_points;
  for (const Vector3& point : points) field_points.push_back({point});
  std::vector<Matrix3> values(points.size(), Matrix3::Zero());
  if (problem.lines != nullptr) values = problem.lines->strain(field_points);
  const tetra::Solid& solid = problem.solids[layer];
  for (std::size_t i = 0; i < points.size(); ++i) {
    values[i] = solid.prestress + solid.stiffness.stress(values[i] + solution.strain(points[i], layer));
  }
  return values;
}

Stress stress_at(const tetra::ElasticProblem& problem, const tetra::Solution& solution, const Vector3& point,
                 int layer) {
  return stresses_at(problem, solution, std::array{point}, layer)[0];
}

Overgrowth::Overgrowth(double refine, bool strained)
    : problem{overgrown_stripe(), {substrate(), strained ? strained_layer(0.005) : substrate()}, nullptr, {}, refine} {
  std::vector<Polyline> paths;
  for (int k = 0; k < 12; ++k) {
    const Vector3 bend(165 + 15 * (5 * k % 12), 20 + 41 * k, 25 + 12 * k);
    const Vector3 heading =
        k % 3 == 0 ? Vector3::UnitZ() : Vector3(Vector3(bend.x() < 250 ? -1 : 1, 0.1, 0).normalized());
    const Vector3 exit = problem.shape->crossings(bend, bend + 300 * heading).at(0).position;
    const Vector3 burgers = 0.32 * Vector3(std::cos(pi * k / 3), std::sin(pi * k / 3), 0);
    paths.push_back(threading(burgers, {bend, exit, exit + 40 * heading}, 500));
    probes.emplace_back(exit - 10 * heading);
    problem.foci.insert(problem.foci.end(), {{exit, 4}, {exit - 20 * heading, 12}, {bend, 30}});
  }
  problem.lines = &lines.emplace(paths, nitride(), 500, 1);
}

}  // namespace epidis::testing
