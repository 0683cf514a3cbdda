#include "engine/stepping/pace.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "engine/core/geometry.h"
#include "engine/stepping/growth.h"

namespace epidis {
namespace {

double time_for_ten_kelvin(const Step& step) {
  return step.duration * 10 / std::abs(step.end_temperature - step.start_temperature);
}

/// Whether nodes may still owe time when step `index` of the recipe ends.
bool runs_on(const Problem& problem, std::size_t index) {
  return index + 1 < problem.steps.size() &&
         problem.steps[index].end_temperature == problem.steps[index + 1].start_temperature;
}

/// The share of a step in which the new velocity acts, by the backward differentiation formula of second order.
double implicit_share(const NodeStep& step) {
  constexpr double most_growth = 2.5;
  if (step.owed > most_growth * step.last_length) return 1;
  return (step.last_length + step.owed) / (step.last_length + 2 * step.owed);
}

/// How far the node strayed from steady motion, over what is allowed.
double error_of(const Line& line, std::size_t node, double refine) {
  const NodeStep& step = line.nodes[node].step;
  const Tolerance tolerance(line.length_at(node), refine);
  const Vector3 tangent = line.tangent(node);
  const auto ratio = [&](const Vector3& moved, const Vector3& velocity, double allowed) {
    const double share = 0.2 / refine;
    return normal_part(moved - step.owed * velocity, tangent).norm() /
           (allowed + share * (step.lift > 0 ? moved.head<2>().norm() : normal_part(moved, tangent).norm()));
  };
  return std::max(ratio(step.climbed, step.climb_velocity, tolerance.climb),
                  ratio(step.glided, step.glide_velocity, tolerance.glide + step.slack / refine));
}

void end_step_of(Line& line, std::size_t node, double refine) {
  const NodeStep& step = line.nodes[node].step;
  const Vector3 tangent = line.tangent(node);
  NodeStep next;
  next.patience = step.owed * std::clamp(0.9 / std::sqrt(error_of(line, node, refine)), 0.25, 4.0);
  next.last_length = step.lift > 0 ? 0 : step.owed;
  if (step.lift == 0) next.climb_velocity = normal_part(step.climbed, tangent) / step.owed;
  if (step.lift == 0) next.sweep_rate = step.swept / step.owed;
  next.glide_velocity = step.glided / step.owed;
  const double travel = (next.climb_velocity + next.glide_velocity).norm() * step.owed;
  if (travel > Tolerance(line.length_at(node), refine).glide) next.unrest = travel;
  line.nodes[node].step = next;
}

}  // namespace

Tolerance::Tolerance(double length, double refine)
    : climb(std::max(0.1 / refine, 0.005 * length) / refine), glide(std::max(0.4 / refine, 0.01 * length) / refine) {}

double longest_step(const Moment& moment) {
  constexpr double least_rise = 2;
  const double share_of_past = moment.step().growth_rate() > 0 ? 0.2 : 0;
  const double for_surface = std::max(least_rise / surface_speed(moment), share_of_past * moment.elapsed);
  return std::min(time_for_ten_kelvin(moment.step()), for_surface) / moment.refine();
}

void Pace::restart(Network& network, const Moment& now) {
  constexpr double first_rise = 0.5, first_share = 1e-4;
  const double speed = surface_speed(now), duration = now.step().duration;
  proposal_ = (speed > 0 ? std::min(first_rise / speed, duration / 10) : first_share * duration) / now.refine();
  if (now.step_index > 0 && runs_on(*now.problem, now.step_index - 1)) return;
  for (Line& line : network) {
    for (Node& node : line.nodes) node.step = {};
  }
}

double Pace::next_time(const Moment& now, double stop, double longest) const {
  // Equal steps up to the stop leave no sliver at the end.
  const double count = std::ceil((stop - now.elapsed) / std::min({proposal_, longest, longest_step(now)}) - 1e-9);
  return count <= 1 ? stop : now.elapsed + (stop - now.elapsed) / count;
}

void Pace::begin_step(Network& network, const Moment& now, double length, bool all) {
  length_ = length;
  ++count_;
  const Step& recipe = now.step();
  all = all || (now.elapsed == recipe.duration && !runs_on(*now.problem, now.step_index));
  // A node at rest has no error, so it cannot tell that the temperature changes or the surface moves.
  const double speed = surface_speed(now), for_ramp = 4 * time_for_ten_kelvin(recipe);
  for (Line& line : network) {
    for (Node& node : line.nodes) {
      const double for_surface = speed > 0 ? now.stack.depth(node.position) / speed : recipe.duration;
      const double patience = std::min(node.step.patience, std::min(for_ramp, for_surface / 8) / now.refine());
      const auto period = std::bit_floor(static_cast<std::uint64_t>(std::clamp(patience / length, 1.0, 1e9)));
      node.step.owed += length;
      node.active = all || count_ % period == 0 || node.step.owed >= patience;
      if (node.active) node.step.span = implicit_share(node.step) * node.step.owed;
    }
    line.active = std::ranges::any_of(line.nodes, &Node::active);
  }
}

void Pace::let_join(Network& network) const {
  for (Line& line : network) {
    if (!line.active) continue;
    for (Node& node : line.nodes) {
      // What has woken the node did not act on it in all the time that it owes.
      if (node.active && node.step.span == 0)
        node.step.span = std::min(implicit_share(node.step) * node.step.owed, length_);
    }
  }
}

void Pace::end_step(Network& network, const Moment& now) {
  double squares = 0, count = 0;
  for (Line& line : network) {
    for (std::size_t i = 0; i < line.nodes.size(); ++i) {
      if (line.nodes[i].step.span > 0) end_step_of(line, i, now.refine());
      if (line.pinned) continue;
      squares += std::pow(std::clamp(length_ / line.nodes[i].step.patience, 0.5, 2.0), 2);
      ++count;
    }
  }
  const double factor = count > 0 ? std::sqrt(count / squares) : 2;
  // A step that a stop cut short says nothing against a longer one.
  proposal_ = std::max(length_ * factor, factor > 1 ? std::min(proposal_, 2 * length_ * factor) : 0);
}

}  // namespace epidis
