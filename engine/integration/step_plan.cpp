#include "engine/integration/step_plan.h"

#include <algorithm>

#include "engine/core/disjoint_sets.h"
#include "engine/core/geometry.h"
#include "engine/integration/stall_guard.h"

namespace epidis {
namespace {

void mark_riders(const Line& line, const Exit& exit, LinePlan& plan) {
  // A flatter segment would have to slide too far to keep its depth.
  constexpr double least_slope = 0.3;
  const bool from_start = exit.node == 0, surface_rises = plan.rates[exit.node] > 0;
  const double top = line.nodes[exit.node].position.z();
  for (std::size_t count = 1; count < line.segment_count(); ++count) {
    const std::size_t node = from_start ? count : line.segment_count() - count;
    const Vector3 above = from_start ? -line.chord_before(node) : line.chord_after(node);
    const Vector3 below = from_start ? -line.chord_after(node) : line.chord_before(node);
    const bool steep = above.normalized().z() > least_slope && below.normalized().z() > least_slope;
    if (!steep || top - line.nodes[node].position.z() > plan.resolution.riding_depth) return;
    plan.roles[node] = from_start == surface_rises ? Role::rides_previous : Role::rides_next;
    plan.rates[node] = plan.rates[exit.node];
  }
}

Role role_at(LineEnd end) {
  if (end == LineEnd::anchor || end == LineEnd::mask) return Role::fixed;
  if (end == LineEnd::junction) return Role::junction;
  return is_free(end) ? Role::exit : Role::free;
}

LinePlan plan_of(const Line& line, const Moment& moment, std::size_t line_count, std::span<const Vector3> held_points) {
  LinePlan plan{resolution_of(line, moment, line_count),
                std::vector(line.nodes.size(), Role::free),
                std::vector(line.nodes.size(), 0.0),
                {},
                std::vector(line.nodes.size(), 1.0)};
  for (const Node& node : line.nodes) {
    plan.held.push_back(std::ranges::any_of(held_points, [&](const Vector3& point) {
      return nearest_image(node.position - point, moment.stack.cell_size).norm() < StallGuard::held_radius;
    }));
  }
  plan.roles.front() = role_at(line.start);
  plan.roles.back() = role_at(line.end);
  for (const Exit& exit : exits_of(line)) {
    if (exit.surface != LineEnd::top) continue;
    const Footing& footing = line.nodes[exit.node].footing;
    plan.rates[exit.node] = moment.stack.shape ? footing.rate : moment.step().growth_rate();
    if (footing.in_groove) plan.roles[exit.node] = Role::carried;
    if (footing.normal.z() == 1 && !footing.in_groove) mark_riders(line, exit, plan);
  }
  return plan;
}

void add_repose(const Network& network, const Pacing& pacing, std::vector<std::vector<bool>>& resting) {
  for (std::size_t line = 0; line < network.size(); ++line) {
    for (std::size_t i = 0; i < network[line].nodes.size(); ++i) {
      const Repose& repose = network[line].nodes[i].repose;
      if (!repose.resting && repose.owed > -pacing.length / 2) continue;
      for (std::size_t k = resting.size(); k < network.size(); ++k) resting.emplace_back(network[k].nodes.size());
      resting[line][i] = true;
    }
  }
}

/// A junction rests only if all its arms do.
std::vector<Junction> moving_junctions(const Network& network, double cell_size,
                                       std::vector<std::vector<bool>>& resting) {
  std::vector<Junction> junctions = junctions_of(network, cell_size);
  if (resting.empty()) return junctions;
  const auto rests = [&](const Arm& arm) {
    return arm.at_start ? resting[arm.line].front() : resting[arm.line].back();
  };
  std::erase_if(junctions, [&](const Junction& junction) { return std::ranges::all_of(junction, rests); });
  for (const Junction& junction : junctions) {
    for (const Arm& arm : junction) rests(arm) = false;
  }
  return junctions;
}

std::vector<Cluster> clusters_of(const Network& network, std::span<const Junction> junctions) {
  DisjointSets<std::size_t> tied(network.size());
  for (const Junction& junction : junctions) {
    for (const Arm& arm : junction) tied.join(arm.line, junction.front().line);
  }
  std::vector<Cluster> clusters(network.size());
  for (std::size_t line = 0; line < network.size(); ++line) clusters[tied.of(line)].lines.push_back(line);
  for (const Junction& junction : junctions) clusters[tied.of(junction.front().line)].junctions.push_back(junction);
  std::erase_if(clusters, [](const Cluster& cluster) { return cluster.lines.empty(); });
  return clusters;
}

}  // namespace

StepPlan::StepPlan(const Network& network, const Moment& moment, std::size_t all_lines,
                   std::span<const Vector3> held_points, std::vector<std::vector<bool>> out_of_focus,
                   const Pacing& pacing)
    : line_count(all_lines), resting(std::move(out_of_focus)) {
  add_repose(network, pacing, resting);
  clusters = clusters_of(network, moving_junctions(network, moment.stack.cell_size, resting));
  for (const Line& line : network) {
    LinePlan& plan = lines.emplace_back(plan_of(line, moment, line_count, held_points));
    for (std::size_t i = 0; i < line.nodes.size(); ++i) {
      const double pace = 1 + line.nodes[i].repose.owed / pacing.length;
      if (pace < pacing.most_pace) plan.paces[i] = std::max(pace, 0.5);
    }
  }
  for (std::size_t line = 0; line < resting.size(); ++line) {
    for (std::size_t i = 0; i < resting[line].size(); ++i) {
      if (resting[line][i]) lines[line].roles[i] = Role::resting;
    }
  }
}

}  // namespace epidis
