#include "engine/scheduling/schedule.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <atomic>
#include <numbers>

#include "engine/core/parallel.h"
#include "engine/fields/node_stresses.h"
#include "engine/scheduling/grouping.h"
#include "tests/verification/scene.h"
#include "tests/verification/threads.h"

namespace epidis::testing {
namespace {

using std::numbers::pi;

constexpr const char* main_example = "examples/algan-on-aln.toml";

PlacedLine straight_line(const std::string& burgers, double cell_size, double y, double z) {
  return joined_line(burgers, 8, [=](double t) { return Vector3(cell_size * t, y, z); });
}

TEST(Background, WithAPartysOwnFieldGivesTheForcesOfTheWholeField) {
  const Problem problem = load_job(main_example, {"step.1.thickness=60nm"});
  Scene scene(problem);
  Network& network = scene.in_parties().network;
  const Moment now = scene.start().at(problem.steps[0].duration);
  for (Line& line : network) {
    for (Node& node : line.nodes) node.background = {};
  }
  Roster roster(now, network.size());
  Network plain = network;
  form_parties(network, roster, now);
  ASSERT_GT(roster.size(), 5U);
  CarriedFields(scene.images, scene.tally.seconds)
      .refresh(network, roster, roster.select([](const Party&) { return true; }), now);
  for (std::size_t line = 0; line < plain.size(); ++line) {
    plain[line] = network[line];
    for (Node& node : plain[line].nodes) node.background = {};
  }
  const std::vector<LineForces> whole = total_forces(plain, {now.stack, scene.media, true, 1, 5});

  double error = 0, background = 0;
  for (std::size_t party = 0; party < roster.size(); ++party) {
    const Network lines = roster.take_lines(network, party);
    const std::vector<LineForces> own = total_forces(lines, {now.stack, scene.media, true, 1, 5, &roster[party].field});
    for (std::size_t k = 0; k < lines.size(); ++k) {
      for (std::size_t i = 0; i < lines[k].nodes.size(); ++i) {
        const Vector3 difference = own[k].forces[i] - whole[roster.members(party)[k]].forces[i];
        error += (difference / lines[k].length_at(i)).squaredNorm();
        background +=
            peach_koehler(lines[k].nodes[i].background.stress, lines[k].burgers, lines[k].tangent(i)).squaredNorm();
      }
    }
  }
  std::cout << "error " << 100 * std::sqrt(error / background) << " % of the background's force\n";
  EXPECT_LT(std::sqrt(error / background), 0.02);
}

TEST(Parties, BendAsLinesThatShareEveryStepDo) {
  const Problem problem = load_job(main_example, {"step.1.thickness=60nm", "physics.glide=false"});
  Scene apart(problem), together(problem);
  const double distance = apart.in_parties().distance_from(together.as_one());
  std::cout << "apart by " << distance << " nm\n";
  // The lines lean by about 7 nm.
  EXPECT_LT(distance, 0.1);
}

/// Two of its lines creep together by glide, just over their Peierls stress, and a lag in their stress delays that.
TEST(Parties, ZipInTheMainExampleAsLinesThatShareEveryStepDo) {
  const Problem problem = load_job(main_example);
  const auto height_of_junction = [](const Scene& scene) {
    const auto line = std::ranges::find(scene.network, LineEnd::junction, &Line::end);
    return line == scene.network.end() ? NAN : line->nodes.back().position.z();
  };
  Scene apart(problem), together(problem);
  const double found = height_of_junction(apart.in_parties()), expected = height_of_junction(together.as_one());
  std::cout << "the junction ends at " << found << " nm for " << expected << '\n';
  EXPECT_NEAR(found, expected, 3);
}

TEST(Background, FromAnOlderSnapshotFollowsALineThatHasMoved) {
  const Problem problem =
      load_job(main_example, {"cell.size=1200nm", "threading.count={ a = 40 }", "step.1.thickness=10nm"});
  Scene scene(problem);
  Network& network = scene.in_parties().network;
  const Moment now = scene.start().at(problem.steps[0].duration);
  Roster roster(now, network.size());
  form_parties(network, roster, now);
  CarriedFields carried(scene.images, scene.tally.seconds);
  carried.refresh(network, roster, roster.select([](const Party&) { return true; }), now);
  // The two parties that are nearest to others move, and each of them is asked for.
  std::vector<std::size_t> moving = roster.select([](const Party&) { return true; });
  std::ranges::sort(moving, {},
                    [&](std::size_t party) { return network[roster.members(party)[0]].nodes[0].background.gap; });
  moving.resize(2);
  const Network before = network;
  for (Node& node : network[roster.members(moving[0])[0]].nodes) node.position.x() += 8;
  carried.refresh_again(network, roster, moving, now);
  const Network corrected = network;
  carried.refresh(network, roster, moving, now);

  double error = 0, change = 0;
  for (const std::size_t line : roster.lines_of(moving)) {
    for (std::size_t i = 0; i < network[line].nodes.size(); ++i) {
      const Stress& exact = network[line].nodes[i].background.stress;
      error += (corrected[line].nodes[i].background.stress - exact).squaredNorm();
      change += (before[line].nodes[i].background.stress - exact).squaredNorm();
    }
  }
  std::cout << "error " << 100 * std::sqrt(error / change) << " % of the change\n";
  EXPECT_GT(error, 0) << "a new snapshot was taken";
  EXPECT_LT(std::sqrt(error / change), 0.03);
}

TEST(CarriedImageStress, InLongAndShortWavesIsTheSolversWholeField) {
  const Problem problem = load_job(main_example, {"cell.size=2000nm", "step.1.thickness=30nm"});
  Scene scene(problem);
  Network& network = scene.in_parties().network;
  const Stack stack = scene.start().at(problem.steps[0].duration).stack;
  scene.images.restart();
  scene.images.update(network, stack);
  spectral::Solver solver;
  const auto difference_from = [&](const spectral::Request& request) {
    const auto other = node_stresses(network, *solver.image_field(network, stack, scene.media, 1, request),
                                     scene.media.regions(stack), stack.cell_size, 1);
    double squares = 0, count = 0;
    for (std::size_t line = 0; line < network.size(); ++line) {
      for (std::size_t i = 0; i < other[line].size(); ++i, ++count) {
        squares += (network[line].nodes[i].image_stress - other[line][i]).squaredNorm();
      }
    }
    return std::sqrt(squares / count) / std::abs(stack.slabs.back().stress(0, 0));
  };
  EXPECT_FALSE(network[0].nodes.back().long_image.isZero());
  EXPECT_LT(difference_from({spectral::quick_precision}), 1e-9);
  // A fifth of what it may lag by.
  std::cout << "error " << 100 * difference_from({}) << " % of the misfit stress\n";
  EXPECT_LT(difference_from({}), 0.001);
}

/// One line of the main example stays just under its Peierls stress. If it glides, its end moves by over 10 nm.
TEST(CarriedImageStress, LagsTooLittleToSetOffALineNearItsPeierlsStress) {
  const Problem problem = load_job(main_example);
  Scene usual(problem), fine(problem, 2);
  const double distance = usual.in_parties().distance_from(fine.in_parties());
  std::cout << "apart by " << distance << " nm\n";
  EXPECT_LT(distance, 4);
}

/// Screws of alternating sign in one plane, which pair off. The rest of the row pulls with k cot(kd) for 1/d, where k
/// is π over its period.
TEST(Parties, ThatAttractEachOtherCloseInAtTheRateOfTheClosedForm) {
  constexpr double cell_size = 1600, from = 200, to = 120;
  Problem problem = bare_substrate(
      "GaN", cell_size,
      {"physics.peierls=false", "physics.pipe_climb=false", "physics.bulk_climb=false", "temperature=1300K"});
  for (const double middle : {400.0, 1200.0}) {
    problem.lines.push_back(straight_line("1/3[2-1-10]", cell_size, middle - from / 2, -20 * cell_size));
    problem.lines.push_back(straight_line("1/3[-2110]", cell_size, middle + from / 2, -20 * cell_size));
  }
  problem.steps = {anneal(1, 1300)};
  const Scene before(problem);
  const Line& line = before.network[0];
  const Glide glide = free_glide(line, 1, before.start().stack, problem.physics);
  const double strength = 2 * before.media.of(problem.sample.substrate).energy_factor(line.burgers, Vector3::UnitX());
  double time = 0;
  for (int i = 0; i < 1000; ++i) {
    const double distance = to + (from - to) * (i + 0.5) / 1000;
    const double force = strength * (2 * pi / cell_size) / std::tan(2 * pi * distance / cell_size);
    time += (from - to) / 1000 / (2 * glide.mobility(force) * force);
  }

  problem.steps = {anneal(time, 1300)};
  Scene scene(problem);
  const Network& network = scene.in_parties().network;
  EXPECT_TRUE(std::isfinite(network[0].nodes[0].background.gap)) << "they were in one party";
  const double distance = network[1].nodes[0].position.y() - network[0].nodes[0].position.y();
  EXPECT_LT(report("approach", from - distance, from - to), 0.03);
}

/// A glide loop that collapses at once, and `bystanders` that are pinned.
Problem collapsing_loop(int bystanders) {
  Problem problem = bare_substrate(
      "GaN", 2000,
      {"physics.pipe_climb=false", "physics.bulk_climb=false", "physics.peierls=false", "temperature=1300K"});
  const auto loop = [](const char* burgers, double radius, const Vector3& centre) {
    return joined_line(burgers, 24, [=](double t) {
      return Vector3(centre + radius * Vector3(std::cos(2 * pi * t), std::sin(2 * pi * t), 0));
    });
  };
  problem.lines = {loop("1/3[2-1-10]", 40, {1000, 1000, -3000})};
  for (int i = 0; i < bystanders; ++i) {
    problem.lines.push_back(loop("1/3[2-1-10]", 30, {200.0 + 300 * i, 300, -2000}));
    problem.lines.back().pinned = true;
  }
  problem.steps = {anneal(100, 1300)};
  return problem;
}

TEST(Parties, ABurstOfGlideCostsTheOtherLinesNoSteps) {
  const Problem few = collapsing_loop(3), many = collapsing_loop(6);
  const auto for_each_bystander = [](const Scene& with_many, const Scene& with_few) {
    return (with_many.tally.line_steps - with_few.tally.line_steps) / 3;
  };
  Problem quiet = many;
  quiet.lines.front().pinned = true;
  const long undisturbed = Scene(quiet).in_parties(false).tally.line_steps / 7;
  const long apart = for_each_bystander(Scene(many).in_parties(false), Scene(few).in_parties(false));
  const long together = Scene(many).as_one().tally.steps;
  std::cout << "steps of a bystander: " << apart << ", " << together << " on one clock, " << undisturbed
            << " with no burst\n";
  EXPECT_LT(apart - undisturbed, (together - undisturbed) / 4);
}

/// Edge lines deep in the substrate, held by their Peierls stress, under a film in which one line grows.
Problem buried_lines(int count) {
  Problem problem = load_job("tests/reference/inclination/paper.toml", {"physics.elastic=true", "physics.glide=true",
                                                                        "cell.size=2000nm", "step.1.thickness=100nm"});
  for (int i = 0; i < count; ++i) problem.lines.push_back(straight_line("[0001]", 2000, 2000.0 * i / count, -3000));
  return problem;
}

TEST(Sleep, SparesBuriedLinesMostStepsAndChangesNothing) {
  const Problem few = buried_lines(4), many = buried_lines(8);
  Scene sleeping(many), awake(many);
  EXPECT_LT(sleeping.in_parties().distance_from(awake.in_parties(false)), 0.1);
  const long with_sleep = (sleeping.tally.line_steps - Scene(few).in_parties().tally.line_steps) / 4;
  const long without = (awake.tally.line_steps - Scene(few).in_parties(false).tally.line_steps) / 4;
  std::cout << "steps of a buried line: " << with_sleep << " for " << without << '\n';
  EXPECT_LT(with_sleep, without / 10);
}

/// Like edge lines in one glide plane that repel each other, and that nothing else holds.
Problem row_of_edges(const std::vector<double>& places) {
  constexpr double cell_size = 1600;
  Problem problem = bare_substrate(
      "GaN", cell_size,
      {"physics.peierls=false", "physics.pipe_climb=false", "physics.bulk_climb=false", "temperature=1300K"});
  for (const double x : places) {
    problem.lines.push_back(
        joined_line("1/3[2-1-10]", 8, [=](double t) { return Vector3(x, cell_size * t, -5 * cell_size); }));
  }
  problem.steps = {anneal(100, 1300)};
  return problem;
}

TEST(Parties, ThatRepelEachOtherSettleIntoAnEvenRow) {
  const Problem problem = row_of_edges({230, 570, 1030, 1370});
  Scene scene(problem);
  const Network& network = scene.in_parties().network;
  std::cout << scene.tally.steps << " steps\n";
  for (std::size_t i = 0; i + 1 < network.size(); ++i) {
    EXPECT_NEAR(network[i + 1].nodes[0].position.x() - network[i].nodes[0].position.x(), 400, 1);
  }
  EXPECT_FALSE(scene.tally.held);
}

TEST(Sleep, EndsWhenTheStressChanges) {
  Problem problem = row_of_edges({200, 600, 1000, 1400});
  for (std::size_t i = 1; i < 4; ++i) problem.lines[i].pinned = true;
  Scene scene(problem);
  Schedule schedule(scene.network, scene.start(), scene.images, scene.tally);
  double time = 0;
  const auto run_until = [&](double end) {
    const long before = scene.tally.line_steps;
    while (time < end) {
      if (const auto interval = schedule.run_round(scene.next_frame(time), true)) time = interval->end.elapsed;
    }
    return scene.tally.line_steps - before;
  };
  run_until(30);
  ASSERT_LT(run_until(50), 10) << "they are not asleep";
  for (std::size_t i = 1; i < 4; ++i) {
    for (Node& node : scene.network[i].nodes) node.position.x() += 60;
  }
  run_until(100);
  EXPECT_NEAR(scene.network[0].nodes[0].position.x(), 260, 2);
}

TEST(Parties, GiveTheSameBitsOnAnyNumberOfThreads) {
  const Problem problem = load_job(main_example, {"cell.size=150nm", "step.1.thickness=25nm"});
  std::vector<Results> results;
  for (const int count : {1, 3}) {
    const ThreadCount threads(count);
    results.push_back(run(problem));
  }
  EXPECT_TRUE(std::ranges::equal(results[0].lines, results[1].lines, {}, &LineResult::points, &LineResult::points));
  EXPECT_NEAR(unbalanced_burgers(results[0], problem), 0, 1e-9);
}

TEST(Threads, FinishNestedLoopsAndPassOnTheFirstFailure) {
  const ThreadCount threads(3);
  std::atomic<int> calls = 0;
  const auto loops = [&] {
    for_each_index(20, [&](std::size_t outer) {
      for_each_index(50, 7, [&](std::size_t) { ++calls; });
      if (outer % 6 == 5) throw std::runtime_error(std::to_string(outer));
    });
  };
  EXPECT_THAT(loops, ::testing::ThrowsMessage<std::runtime_error>(::testing::StrEq("5")));
  EXPECT_EQ(calls, 1000);
}

}  // namespace
}  // namespace epidis::testing
