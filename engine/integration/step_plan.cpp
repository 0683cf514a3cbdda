#include "engine/integration/step_plan.h"

#include <algorithm>
#include <numeric>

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
                {}};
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

std::vector<Cluster> clusters_of(const Network& network, double cell_size) {
  const std::vector<Junction> junctions = junctions_of(network, cell_size);
  std::vector<std::size_t> labels(network.size());
  std::iota(labels.begin(), labels.end(), 0);
  for (const Junction& junction : junctions) {
    for (const Arm& arm : junction) {
      const std::size_t own = labels[arm.line], shared = labels[junction.front().line];
      std::ranges::replace(labels, own, shared);
    }
  }
  std::vector<Cluster> clusters(network.size());
  for (std::size_t line = 0; line < network.size(); ++line) clusters[labels[line]].lines.push_back(line);
  for (const Junction& junction : junctions) clusters[labels[junction.front().line]].junctions.push_back(junction);
  std::erase_if(clusters, [](const Cluster& cluster) { return cluster.lines.empty(); });
  return clusters;
}

}  // namespace

StepPlan::StepPlan(const Network& network, const Moment& moment, std::size_t all_lines,
                   std::span<const Vector3> held_points, std::vector<std::vector<bool>> resting_nodes)
    : line_count(all_lines), clusters(clusters_of(network, moment.stack.cell_size)), resting(std::move(resting_nodes)) {
  for (const Line& line : network) lines.push_back(plan_of(line, moment, line_count, held_points));
  for (std::size_t line = 0; line < resting.size(); ++line) {
    for (std::size_t i = 0; i < resting[line].size(); ++i) {
      if (resting[line][i]) lines[line].roles[i] = Role::resting;
    }
  }
}

}  // namespace epidis
