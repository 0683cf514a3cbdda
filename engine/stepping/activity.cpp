#include "engine/stepping/activity.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engine/network/columns.h"
#include "engine/network/junctions.h"
#include "engine/network/pieces.h"
#include "engine/topology/zipping.h"

namespace epidis {
namespace {

void activate(Line& line, std::size_t node) { line.active = line.nodes[node].active = true; }

void activate_within(Network& network, const Run& run, const Vector3& centre, double reach, double cell_size) {
  Line& line = network[run.line];
  const Vector3 point = run.bounds.center() + nearest_image(centre - run.bounds.center(), cell_size);
  if (run.bounds.squaredExteriorDistance(point) > reach * reach) return;
  for (std::size_t i = run.first; i < run.end; ++i) {
    const Node &from = line.nodes[i], &to = line.nodes[i + 1];
    if ((from.active && to.active) || distance_to_segment(point, from.position, to.position) > reach) continue;
    activate(line, i);
    activate(line, i + 1);
  }
}

void widen(Line& line) {
  constexpr long margin = 3;
  const long count = std::ssize(line.nodes);
  std::vector<long> edges;
  for (long i = 0; i < count; ++i) {
    if (line.nodes[i].active) edges.push_back(i);
  }
  for (const long edge : edges) {
    for (long i = edge - margin; i <= edge + margin; ++i) {
      if (i >= 0 && i < count) line.nodes[i].active = true;
      if (line.joined()) line.nodes[(i + margin * (count - 1)) % (count - 1)].active = true;
    }
  }
  if (line.joined()) line.nodes.back().active = line.nodes.front().active;
}

void complete_exit(Line& line, const Exit& exit, double exit_radius) {
  const auto inward = [&](std::size_t count) -> Node& {
    return line.nodes[exit.node == 0 ? count : exit.node - count];
  };
  std::size_t count = 1;
  bool any = inward(0).active;
  for (double arc = 0; count < line.nodes.size() && arc <= 2 * exit_radius; ++count) {
    arc += (inward(count).position - inward(count - 1).position).norm();
    any = any || inward(count).active;
  }
  for (std::size_t k = 0; k < count && any; ++k) inward(k).active = true;
}

}  // namespace

void stir(NodeStep& step, double distance, double tolerance) {
  step.path += distance;
  step.unrest = distance > tolerance + (step.path - step.headway.norm()) / 8 ? distance : 0;
}

void stir_around(Network& network, std::span<const Vector3> places, const Stack& stack) {
  for (Line& line : network) {
    if (places.empty() || !line.active) continue;
    const double reach = capture_distance(line, line, stack);
    for (std::size_t i = 0; i < line.nodes.size(); ++i) {
      const auto is_near = [&](const Vector3& place) {
        return nearest_image(line.nodes[i].position - place, stack.cell_size).norm() < 2 * reach + line.length_at(i);
      };
      if (line.nodes[i].active && std::ranges::any_of(places, is_near)) stir(line.nodes[i].step, reach, 0);
    }
  }
}

bool is_settled(const Network& network) {
  return std::ranges::none_of(network, [](const Line& line) {
    return line.active && std::ranges::any_of(line.nodes, [](const Node& node) { return node.step.unrest > 0; });
  });
}

void set_active(Network& network, bool active) {
  for (Line& line : network) {
    if (!line.active && !active) continue;
    line.active = active;
    for (Node& node : line.nodes) node.active = active;
  }
}

void activate_unsettled(Network& network, double cell_size) {
  const Columns columns(network, cell_size);
  const auto reach_of = [&](const Node& node) { return std::min(8 * node.step.unrest, cell_size / 4); };
  for (const Run& run : columns.runs()) {
    const std::span<Node> nodes = std::span(network[run.line].nodes).subspan(run.first, run.end - run.first + 1);
    double farthest = 0;
    for (const Node& node : nodes) farthest = std::max(farthest, reach_of(node));
    if (farthest == 0) continue;
    for (const Candidate& near : columns.within(run.bounds, farthest)) {
      for (const Node& node : nodes) {
        if (node.step.unrest > 0)
          activate_within(network, columns.runs()[near.run], node.position, reach_of(node), cell_size);
      }
    }
  }
  for (Line& line : network) {
    if (!line.active) continue;
    for (Node& node : line.nodes) node.step.unrest = 0;
  }
}

std::string describe_unrest(const Network& network, double cell_size) {
  std::size_t count = 0;
  const Node* worst = nullptr;
  for (const Line& line : network) {
    for (const Node& node : line.nodes) {
      count += node.step.unrest > 0 ? 1 : 0;
      if (worst == nullptr || node.step.unrest > worst->step.unrest) worst = &node;
    }
  }
  if (count == 0) return {};
  const Vector3 place = worst->position - cell_origin(worst->position, cell_size);
  return fmt::format(
      "Lines are still {} within one time step: {} nodes have not come to rest, most of all near ({:.0f}, {:.0f}, "
      "{:.0f}) nm.",
      worst->step.glided.norm() >= worst->step.climbed.norm() ? "gliding" : "climbing", count, place.x(), place.y(),
      place.z());
}

void complete_activity(Network& network, double cell_size, double exit_radius) {
  for (Line& line : network) {
    if (line.active) widen(line);
  }
  const auto is_active = [&](const Arm& arm) { return network[arm.line].nodes[arm.node(network)].active; };
  const std::vector<Junction> junctions = junctions_of(network, cell_size);
  for (bool grew = true; std::exchange(grew, false);) {
    for (Line& line : network) {
      if (!line.active) continue;
      for (const Exit& exit : exits_of(line)) complete_exit(line, exit, exit_radius);
    }
    for (const Junction& junction : junctions) {
      if (std::ranges::all_of(junction, is_active) || std::ranges::none_of(junction, is_active)) continue;
      for (const Arm& arm : junction) activate(network[arm.line], arm.node(network));
      grew = true;
    }
  }
}

Excerpt::Excerpt(Network& network) {
  for (std::size_t index = 0; index < network.size(); ++index) {
    Line& line = network[index];
    if (!line.active || line.pinned) continue;
    const auto still = std::ranges::find(line.nodes, false, &Node::active);
    if (line.joined() && line.nodes.front().active && still != line.nodes.end())
      restart_at(line, still - line.nodes.begin());
    const auto begin = line.nodes.begin(), end = line.nodes.end();
    for (auto first = std::ranges::find(line.nodes, true, &Node::active); first != end;) {
      const auto last = std::ranges::find(first, end, false, &Node::active);
      const auto from = first == begin ? first : first - 1, to = last == end ? last : last + 1;
      lines.push_back({line.indices,
                       line.burgers,
                       {from, to},
                       first == begin ? line.start : LineEnd::anchor,
                       last == end ? line.end : LineEnd::anchor});
      origins.push_back({index, static_cast<std::size_t>(from - begin)});
      first = std::ranges::find(last, end, true, &Node::active);
    }
  }
}

void Excerpt::put_back(Network& network) const {
  for (std::size_t i = 0; i < lines.size(); ++i) {
    std::ranges::copy(lines[i].nodes, &network[origins[i].line].nodes[origins[i].first_node]);
  }
}

}  // namespace epidis
