#include <gtest/gtest.h>

#include <numbers>

#include "engine/network/pieces.h"
#include "engine/scheduling/closeup.h"
#include "engine/scheduling/repose.h"
#include "tests/verification/scene.h"

namespace epidis::testing {
namespace {

using std::numbers::pi;

constexpr const char* thick_film_job = "examples/algan-on-aln.toml";

/// Runs the scene, and returns the greatest share of its nodes that rested at one time.
double resting_share(Scene& scene) {
  double greatest = 0;
  scene.in_parties(true, [&] {
    double count = 0, all = 0;
    for (const Line& line : scene.network) {
      for (const Node& node : line.nodes) count += node.repose.resting ? 1 : 0;
      all += static_cast<double>(line.nodes.size());
    }
    greatest = std::max(greatest, count / all);
  });
  return greatest;
}

TEST(Repose, SparesTheBuriedPartOfThreadsAndChangesNothing) {
  for (const char* count : {"threading.count={ a = 2 }", "threading.count={ a = 5 }"}) {
    const Problem problem = load_job(thick_film_job, {"cell.size=250nm", count, "step.1.thickness=700nm",
                                                      "physics.glide=false", "physics.reactions=false"});
    Scene resting(problem), awake(problem);
    EXPECT_GT(resting_share(resting), 0.4);
    const double distance = resting.distance_from(awake.in_parties(false));
    std::cout << "apart by " << distance << " nm\n";
    // The lines lean by about 80 nm.
    EXPECT_LT(distance, 0.5);
  }
}

/// Two threads grow for a long time, while a ripple heals by climb on a line far under them.
TEST(Repose, MakesUpTheClimbOfNodesThatRested) {
  constexpr double wavenumber = 2 * pi / 80;
  Problem problem = load_job(thick_film_job, {"cell.size=400nm", "threading.count={ a = 2 }", "step.1.thickness=600nm",
                                              "physics.glide=false"});
  problem.lines.push_back(joined_line(
      "[0001]", 80, [](double t) { return Vector3(400 * t, 50 + 3 * std::sin(400 * t * wavenumber), -1000); }));
  const auto amplitude = [](const Scene& scene) {
    const MeasuredLine line(scene.network.back());
    double sum = 0;
    for (int i = 0; i < 1000; ++i) {
      const Vector3 point = line.node_at(line.length() * i / 1000).position;
      sum += (point.y() - 50) * std::sin(wavenumber * point.x()) / 500;
    }
    return sum;
  };
  const double before = amplitude(Scene(problem));
  Scene resting(problem), awake(problem);
  EXPECT_GT(resting_share(resting), 0.4);
  EXPECT_LT(report("healed", before - amplitude(resting), before - amplitude(awake.in_parties(false))), 0.03);
}

/// A source that bows out under a load, and finely divided lines that are pinned.
Problem source_among(int bystanders) {
  Problem problem = job_from(R"(
    cell.size = "600 nm"
    substrate.material = "GaN"
    line = [{ burgers = "1/3[2-1-10]", points_nm = [[300, 280, -400], [300, 320, -400]] }]
    step = [{ duration = "100 s", temperature = "1300 K" }]
    load.stress_MPa = [0, 0, 0, 0, 700, 0]
    physics = { pipe_climb = false, bulk_climb = false, peierls = false })");
  for (int i = 0; i < bystanders; ++i) {
    problem.lines.push_back(joined_line(i % 2 == 0 ? "1/3[2-1-10]" : "1/3[-2110]", 150,
                                        [=](double t) { return Vector3(600 * t, 300 + 100 * i, -370 + 30 * i); }));
    problem.lines.back().pinned = true;
  }
  return problem;
}

TEST(Closeup, HasTheForcesOfTheWholeLinesAndPutsThemBackUnchanged) {
  const Problem problem = load_job(thick_film_job, {"step.1.thickness=150nm"});
  Scene scene(problem);
  Network& network = scene.in_parties().network;
  for (Line& line : network) {
    for (Node& node : line.nodes) node = {node.position};
  }
  const Moment now = scene.start().at(problem.steps[0].duration);
  const Network before = network;
  const std::vector<LineForces> whole = total_forces(network, {now.stack, scene.media, true, 1, 5});
  for (std::size_t index = 0; index < network.size(); index += 3) {
    OwnField field;
    const std::vector<Vector3> points{network[index].nodes[network[index].nodes.size() / 2].position};
    std::optional<Closeup> closeup = Closeup::around(points, network, field, now, network.size());
    if (!closeup) FAIL() << "no close-up of line " << index;
    const std::vector<LineForces> own =
        total_forces(closeup->lines, {now.stack, scene.media, true, 1, 5, &closeup->field});
    double error = 0, size = 0;
    for (std::size_t k = 0; k < own.size(); ++k) {
      for (std::size_t i = 0; i < own[k].forces.size(); ++i) {
        const Node& node = closeup->lines[k].nodes[i];
        const auto same = std::ranges::find(before[index].nodes, node.position, &Node::position);
        if (node.repose.resting || same == before[index].nodes.end()) continue;
        const double length = closeup->lines[k].length_at(i);
        error += ((own[k].forces[i] - whole[index].forces[same - before[index].nodes.begin()]) / length).squaredNorm();
        size += (now.stack.slabs.back().stress * before[index].burgers).squaredNorm();
      }
    }
    std::cout << "error " << 100 * std::sqrt(error / size) << " % of the misfit's force\n";
    EXPECT_LT(std::sqrt(error / size), 0.005);

    closeup->put_back(network, now.stack);
    for (std::size_t line = 0; line < network.size(); ++line) {
      EXPECT_EQ(network[line].polyline().points, before[line].polyline().points);
      for (const Node& node : network[line].nodes) EXPECT_TRUE(node.background.stress.isZero() && !node.repose.resting);
    }
  }
}

TEST(Closeup, BringsASourceToRestWhereTheWholeLinesBalanceIt) {
  Problem problem = source_among(2);
  Scene burst(problem);
  burst.as_one();
  EXPECT_LT(burst.tally.line_steps, 3 * burst.tally.steps) << "all the lines took every step";
  // Too short for any of its steps to count as a burst.
  Problem brief = problem;
  brief.steps[0].duration = 1e-4;
  Scene plain(brief);
  plain.as_one();
  const double bow = plain.distance_from(Scene(problem));
  std::cout << "bows by " << bow << " nm, and apart by " << burst.distance_from(plain) << '\n';
  EXPECT_LT(burst.distance_from(plain), bow / 50);
}

/// Runs the scene, and returns after how many rounds some node was ahead of its party's clock.
int rounds_ahead(Scene& scene) {
  int count = 0;
  scene.in_parties(true, [&] {
    count += std::ranges::any_of(scene.network.back().nodes, [](const Node& node) { return node.repose.owed < 0; });
  });
  return count;
}

TEST(Closeup, OfABuriedLoopRunsAheadAndEndsWhereSharedStepsDo) {
  const Problem problem = load_job("tests/verification/buried-loop.toml");
  // Nothing rests or runs ahead in a ramp, however slight.
  Problem ramp = problem;
  ramp.steps[0].end_temperature += 1e-6;
  Scene ahead(problem), plain(ramp);
  EXPECT_GT(rounds_ahead(ahead), 3);
  EXPECT_EQ(rounds_ahead(plain), 0);
  const double travel = Scene(problem).distance_from(plain), distance = ahead.distance_from(plain);
  std::cout << "moves by " << travel << " nm, and apart by " << distance << '\n';
  EXPECT_LT(distance, travel / 20);
}

}  // namespace
}  // namespace epidis::testing
