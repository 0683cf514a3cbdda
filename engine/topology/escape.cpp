#include "engine/topology/escape.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "engine/core/geometry.h"
#include "engine/network/pieces.h"
#include "engine/topology/facet_escape.h"

namespace epidis {
namespace {

double core_radius_at(const Line& line, const Stack& stack, const Node& node) {
  return core_of(line, *stack.slab_at(node.position).material).radius;
}

/// The surface that a node is on or beyond. The image force fades inside the core, so a line that runs along just
/// under a surface would never quite reach it, and counts as having done so.
std::optional<LineEnd> surface_reached(const Line& line, std::size_t index, const Stack& stack) {
  constexpr double grazing_slope = 0.1;
  const Node& node = line.nodes[index];
  const double under_top = stack.top() - node.position.z(), over_bottom = node.position.z() - stack.bottom();
  const double depth = std::min(under_top, over_bottom);
  if (depth > 0 && !node.active) return {};
  const double shorter = std::min(line.chord_before(index).norm(), line.chord_after(index).norm());
  if (depth > 0 && (line.pinned || depth > grazing_slope * shorter || depth > core_radius_at(line, stack, node) / 2))
    return {};
  return under_top < over_bottom ? LineEnd::top : LineEnd::bottom;
}

Node exit_node(const Node& inside, Node outside, LineEnd surface, const Stack& stack) {
  const double z = surface == LineEnd::top ? stack.top() : stack.bottom();
  const bool crosses = (outside.position.z() - z) * (inside.position.z() - z) < 0;
  if (crosses) outside.position = point_at_height(inside.position, outside.position, z);
  outside.position.z() = z;
  return outside;
}

using Reached = std::vector<std::optional<LineEnd>>;

/// Makes a joined line start and end at a node that has reached a surface.
void open_at_surface(Line& line, Reached& reached) {
  const auto first = std::ranges::find_if(reached, [](const auto& end) { return end.has_value(); }) - reached.begin();
  restart_at(line, first);
  reached.pop_back();
  std::ranges::rotate(reached, reached.begin() + first);
  reached.push_back(reached.front());
}

void append_inside_parts(Line line, const Stack& stack, Network& parts) {
  Reached reached;
  for (std::size_t i = 0; i < line.nodes.size(); ++i) reached.push_back(surface_reached(line, i, stack));
  const std::size_t inside = std::ranges::count(reached, std::optional<LineEnd>());
  const bool protrudes =
      std::ranges::any_of(line.nodes, [&](const Node& node) { return node.position.z() > stack.top(); });
  if (!protrudes && (line.pinned || inside == reached.size() - exits_of(line).size())) {
    parts.push_back(std::move(line));
    return;
  }
  if (line.joined()) open_at_surface(line, reached);
  const std::vector<Node>& nodes = line.nodes;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (reached[i]) continue;
    Line part{line.indices, line.burgers, {}, line.start, line.end, line.pinned};
    if (i > 0) {
      part.start = *reached[i - 1];
      part.nodes.push_back(exit_node(nodes[i], nodes[i - 1], part.start, stack));
    }
    for (; i < nodes.size() && !reached[i]; ++i) part.nodes.push_back(nodes[i]);
    if (i < nodes.size()) {
      part.end = *reached[i];
      part.nodes.push_back(exit_node(nodes[i - 1], nodes[i], part.end, stack));
    }
    parts.push_back(std::move(part));
  }
}

/// Of a closed loop. It is the radius of a round one.
double mean_width(const Line& loop, double length) {
  Vector3 twice_area = Vector3::Zero();
  for (std::size_t i = 0; i < loop.segment_count(); ++i) {
    twice_area += (loop.nodes[i].position - loop.nodes.front().position).cross(loop.chord(i));
  }
  return twice_area.norm() / length;
}

bool has_collapsed(const Line& line, const Stack& stack) {
  // In core radii: about the perimeter of a loop that its own core would fill.
  constexpr double least_length = 8;
  const bool half_loop = stack.shape ? is_on_surface(line.start) && is_on_surface(line.end)
                                     : is_free(line.start) && line.start == line.end;
  if (line.pinned || !(line.joined() || half_loop)) return false;
  // A loop needs three corners to enclose anything, and a half loop one under a flat surface.
  const bool flat = line.nodes.size() < (line.joined() ? 4 : stack.shape ? 2 : 3);
  const bool crosses_cell = line.joined() && (line.nodes.back().position - line.nodes.front().position).norm() > 1e-6;
  const double length = line.arc_lengths().back(), radius = core_radius_at(line, stack, line.nodes.front());
  // Annihilation leaves short slits, whose sides lie within each other's core.
  const bool slit = line.joined() && length < 4 * least_length * radius && mean_width(line, length) < 1.25 * radius;
  return !crosses_cell && (flat || slit || length < least_length * radius);
}

}  // namespace

bool remove_escaped(Network& network, const Stack& stack) {
  bool changed = false;
  Network remaining;
  remaining.reserve(network.size());
  for (Line& line : network) {
    if (!line.active) {
      remaining.push_back(std::move(line));
      continue;
    }
    const bool was_joined = line.joined();
    Network parts;
    stack.shape ? append_parts_in_shape(std::move(line), stack, parts)
                : append_inside_parts(std::move(line), stack, parts);
    std::erase_if(parts, [&](const Line& part) { return has_collapsed(part, stack); });
    changed = changed || parts.size() != 1 || parts.front().joined() != was_joined;
    std::ranges::move(parts, std::back_inserter(remaining));
  }
  network = std::move(remaining);
  return changed;
}

}  // namespace epidis
