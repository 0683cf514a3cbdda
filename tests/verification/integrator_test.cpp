#include <gtest/gtest.h>

#include <numbers>

#include "engine/stepping/abm.h"
#include "engine/stepping/pace.h"
#include "tests/verification/support.h"

namespace epidis::testing {
namespace {

using std::numbers::pi;

/// A prismatic loop of radius 40 nm that shrinks by bulk climb under its core tension.
Problem shrinking_loop() {
  Problem problem = bare_substrate("AlN", 400,
                                   {"physics.elastic=false", "physics.glide=false", "physics.pipe_climb=false",
                                    "physics.bulk_diffusion=self", "temperature=1400K"});
  problem.lines = {joined_line(
      "[0001]", 8, [](double t) { return Vector3(40 * std::cos(2 * pi * t), 40 * std::sin(2 * pi * t), -100); })};
  problem.steps = {anneal(1e4, 1400)};
  return problem;
}

/// The loop's radius after `time`, reached in `count` equal steps with the nodes kept as they are.
double radius_after(const Problem& problem, Integrator integrator, double time, int count) {
  const Media media(problem);
  const auto forces = [&](const Network& lines, const Moment& at) {
    return total_forces(lines, {at.stack, media, false});
  };
  Network network = make_network(problem.lines, problem.sample);
  Moment now(problem, media, 0, 0);
  AbmStepper abm;
  abm.restart(now);
  Pace pace;
  for (int i = 1; i <= count; ++i) {
    const double stop = time * i / count;
    while (integrator == Integrator::abm && now.elapsed < stop) now = abm.advance(network, now, stop, forces);
    if (integrator == Integrator::abm) continue;
    now = now.at(stop);
    pace.begin_step(network, now, time / count, true);
    for (int round = 0; round < 6; ++round)
      apply_corrections(network, {}, solve_corrections(network, {}, forces(network, now), {now}), 1);
    pace.end_step(network, now);
  }
  return network[0].nodes[0].position.head<2>().norm();
}

/// The square of a regular polygon's radius falls steadily, so one short step gives the exact answer at any time.
double measured_order(Integrator integrator) {
  const Problem problem = shrinking_loop();
  const double rate = (40 * 40 - std::pow(radius_after(problem, Integrator::abm, 1, 10), 2)) / 1;
  const double time = (40 * 40 - 30 * 30) / rate;
  const double coarse = radius_after(problem, integrator, time, 40) - 30;
  const double fine = radius_after(problem, integrator, time, 80) - 30;
  const double order = std::log2(coarse / fine);
  std::cout << "errors " << coarse << " and " << fine << " nm: order " << order << '\n';
  return order;
}

TEST(Integrators, ImplicitConvergesAtSecondOrder) { EXPECT_NEAR(measured_order(Integrator::implicit), 2, 0.15); }

TEST(Integrators, AbmConvergesAtFourthOrder) { EXPECT_NEAR(measured_order(Integrator::abm), 4, 0.3); }

/// The greatest distance between the lines that the two integrators give, over the greatest that a line has moved.
double disagreement(Problem problem) {
  const Results implicit = run(problem);
  problem.numerics.integrator = Integrator::abm;
  const Results abm = run(problem);
  problem.steps.clear();
  const Results start = run(problem);
  double apart = 0, moved = 0;
  for (const LineResult& line : abm.lines) {
    for (const Vector3& point : line.points) {
      apart = std::max(apart, distance_to_lines(point, implicit.lines, problem.sample.cell_size));
      const Vector3 under_old_surface(point.x(), point.y(), std::min(point.z(), 0.0));
      moved = std::max(moved, distance_to_lines(under_old_surface, start.lines, problem.sample.cell_size));
    }
  }
  std::cout << implicit.history.back().steps << " and " << abm.history.back().steps << " steps, " << 100 * apart / moved
            << " % apart\n";
  return apart / moved;
}

TEST(Integrators, AgreeOnALineThatBendsUnderAGrowingFilm) {
  EXPECT_LT(disagreement(load_job("tests/reference/inclination/paper.toml",
                                  {"step.1.thickness=4nm", "numerics.refine=0.5", "physics.glide=false"})),
            0.03);
}

TEST(Integrators, AgreeOnASourceThatBowsAgainstItsOwnField) {
  EXPECT_LT(disagreement(job_from(R"(
    cell.size = "300 nm"
    substrate.material = "GaN"
    line = [{ burgers = "1/3[2-1-10]", points_nm = [[150, 130, -150], [150, 170, -150]] }]
    step = [{ duration = "4e-7 s", temperature = "1300 K" }]
    load.stress_MPa = [0, 0, 0, 0, 1000, 0])")),
            0.03);
}

}  // namespace
}  // namespace epidis::testing
