#pragma once

#include "engine/scheduling/schedule.h"
#include "tests/verification/support.h"

namespace epidis::testing {

inline std::vector<LineResult> results_of(const Network& network) {
  std::vector<LineResult> lines;
  for (const Line& line : network) lines.push_back({line.burgers, line.polyline().points});
  return lines;
}

/// The first step of a job, without its vacancy field.
struct Scene {
  explicit Scene(const Problem& of_problem, double image_refine = 1)
      : problem(of_problem),
        media(problem),
        images(media, image_refine),
        network(make_network(problem.lines, problem.sample)) {
    set_temperature(network, problem.sample, start().stack.temperature);
  }

  [[nodiscard]] Moment start() const { return {problem, media, 0, 0}; }
  [[nodiscard]] double next_frame(double time) const {
    const double duration = problem.steps[0].duration, frames = problem.output.frames;
    return duration * std::min(std::floor(time / duration * frames + 1e-9) + 1, frames) / frames;
  }

  Scene& in_parties(bool may_sleep = true, const std::function<void()>& after_round = {}) {
    Schedule schedule(network, start(), images, tally);
    for (double time = 0; time < problem.steps[0].duration;) {
      if (const auto interval = schedule.run_round(next_frame(time), may_sleep)) time = interval->end.elapsed;
      if (after_round) after_round();
    }
    return *this;
  }

  /// Every line takes every step, in the whole periodic field.
  Scene& as_one() {
    for (Party party(start()); party.now.elapsed < problem.steps[0].duration;) {
      const double top = party.now.stack.top();
      party.prepare(network, network.size());
      images.update(network, party.now.stack);
      const Outcome outcome =
          party.run(network, {next_frame(party.now.elapsed), true, false, images.exit_radius(), network.size()});
      images.add_travel(outcome.travel + party.now.stack.top() - top);
      tally.line_steps += outcome.line_steps;
      tally.steps += outcome.steps;
    }
    return *this;
  }

  /// The greatest distance from one of its nodes to the other's lines.
  [[nodiscard]] double distance_from(const Scene& other) const {
    const std::vector<LineResult> lines = results_of(other.network);
    double distance = 0;
    for (const Line& line : network) {
      for (const Node& node : line.nodes) {
        distance = std::max(distance, distance_to_lines(node.position, lines, problem.sample.cell_size));
      }
    }
    return distance;
  }

  const Problem& problem;
  Media media;
  ImageStress images;
  Network network;
  Tally tally;
};

}  // namespace epidis::testing
