#include "engine/network/remesh.h"

#include <algorithm>
#include <cmath>

#include "engine/core/geometry.h"
#include "engine/network/fold.h"

namespace epidis {
namespace {

/// A segment is split above this multiple of its wanted length. Merging makes none longer than wanted, so the two
/// cannot undo each other.
constexpr double split_ratio = 1.4;

/// A segment below this multiple goes whatever its neighbours' lengths, before it can turn inside out.
constexpr double sliver_ratio = 0.25;

/// Of line under an exit, in which its image force calls for `growth_at_top`.
constexpr double depth_of_top = 20;

struct Sized {
  Node node;
  double length;  ///< Wanted for the segments here.
};

double length_for_curvature(const Line& line, std::size_t node, const Spacing& spacing) {
  const Vector3 before = line.chord_before(node), after = line.chord_after(node);
  const double angle = std::atan2(before.cross(after).norm(), before.dot(after));
  if (angle == 0 || before.isZero(0) || after.isZero(0)) return spacing.coarsest;
  const double radius = (before.norm() + after.norm()) / (2 * angle);
  return std::min(spacing.turn * radius, std::sqrt(8 * spacing.sag * radius));
}

void limit_at_interfaces(std::vector<Sized>& nodes, const Spacing& spacing, const Stack& stack) {
  for (std::size_t i = 0; i + 1 < nodes.size(); ++i) {
    if (stack.slab_index(nodes[i].node.position) == stack.slab_index(nodes[i + 1].node.position)) continue;
    // A misfit line wavers about its interface, and does not bend there.
    const Vector3 chord = nodes[i + 1].node.position - nodes[i].node.position;
    if (!stack.shape && std::abs(chord.z()) < 0.1 * chord.norm()) continue;
    for (const std::size_t k : {i, i + 1}) nodes[k].length = std::min(nodes[k].length, spacing.at_interface);
  }
}

std::vector<Sized> wanted_lengths(const Line& line, const Spacing& spacing, const Stack& stack) {
  std::vector<Sized> nodes;
  for (std::size_t i = 0; i < line.nodes.size(); ++i) {
    const double wanted = std::min(length_for_curvature(line, i, spacing), 2 * line.nodes[i].clearance);
    nodes.push_back({line.nodes[i], std::min(std::max(wanted, spacing.finest), spacing.coarsest)});
  }
  limit_at_interfaces(nodes, spacing, stack);
  const std::vector<double> arcs = line.arc_lengths();
  for (const Exit& exit : exits_of(line)) {
    const double at_top = line.nodes[exit.node].footing.lets_end_climb() ? spacing.at_top : spacing.at_facet;
    const double at_exit = exit.surface == LineEnd::top ? at_top : spacing.at_interface;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const double arc = std::abs(arcs[i] - arcs[exit.node]);
      nodes[i].length =
          std::min(nodes[i].length, at_exit + spacing.growth_at_top * arc +
                                        (spacing.growth - spacing.growth_at_top) * std::max(arc - depth_of_top, 0.0));
    }
  }
  const auto spread = [&](std::size_t from, std::size_t to) {
    const double distance = (nodes[to].node.position - nodes[from].node.position).norm();
    nodes[to].length = std::min(nodes[to].length, nodes[from].length + spacing.growth * distance);
  };
  for (int pass = 0; pass < (line.joined() ? 2 : 1); ++pass) {
    for (std::size_t i = 1; i < nodes.size(); ++i) spread(i - 1, i);
    for (std::size_t i = nodes.size() - 1; i > 0; --i) spread(i, i - 1);
    if (line.joined()) nodes.front().length = nodes.back().length = std::min(nodes.front().length, nodes.back().length);
  }
  return nodes;
}

/// The length of a segment over the length wanted at its middle.
double fullness(const Sized& from, const Sized& to) {
  return 2 * (to.node.position - from.node.position).norm() / (from.length + to.length);
}

/// The node that replaces b and c, placed so that the path from a to d encloses the same area with its chord.
Sized merged(const Sized& a, const Sized& b, const Sized& c, const Sized& d) {
  const Vector3 origin = a.node.position;
  const Vector3 first = b.node.position - origin, second = c.node.position - origin, chord = d.node.position - origin;
  Sized node{interpolate(b.node, c.node, 0.5), (b.length + c.length) / 2};
  const Vector3 offset = chord.cross(first.cross(second) + second.cross(chord)) / chord.squaredNorm();
  // At the tip of a hairpin no such place is near.
  if (!(offset.norm() < chord.norm())) return node;
  const double along = std::clamp((first + second).dot(chord) / (2 * chord.squaredNorm()), 0.35, 0.65);
  node.node.step.headway += normal_part(origin + offset - node.node.position, chord.normalized());
  node.node.position = origin + along * chord + offset;
  return node;
}

/// The ends, and the nodes where the line changes from one plane to another. Moving one would take it off both.
std::vector<bool> corners_of(const std::vector<Sized>& nodes, const Vector3& burgers) {
  constexpr double sharp = 0.5, flat = 0.02;
  std::vector<double> folds(nodes.size(), 0.0);
  for (std::size_t i = 1; i + 1 < nodes.size(); ++i) {
    const Vector3& here = nodes[i].node.position;
    folds[i] = fold_between(burgers, here - nodes[i - 1].node.position, nodes[i + 1].node.position - here);
  }
  std::vector<bool> corners(nodes.size(), true);
  for (std::size_t i = 1; i + 1 < nodes.size(); ++i) {
    corners[i] = folds[i] > sharp && std::max(folds[i - 1], folds[i + 1]) < flat;
  }
  return corners;
}

std::vector<Sized> coarsened(const std::vector<Sized>& nodes, const Line& line, const Stack& stack) {
  const std::size_t least_count = line.joined() ? 7 : 3;
  const std::vector<bool> corners = corners_of(nodes, line.burgers);
  std::vector<Sized> kept{nodes.front()};
  std::size_t count = nodes.size();
  for (std::size_t i = 1; i < nodes.size(); ++i) {
    kept.push_back(nodes[i]);
    if (i + 2 >= nodes.size() || count <= least_count || !nodes[i].node.active || !nodes[i + 1].node.active) continue;
    const Sized &a = kept[kept.size() - 2], &b = nodes[i], &c = nodes[i + 1], &d = nodes[i + 2];
    const Sized node = merged(a, b, c, d);
    const double shortest =
        std::min({fullness(b, c), corners[i - 1] ? fullness(a, b) : 1, corners[i + 2] ? fullness(c, d) : 1});
    const bool fits = fullness(a, node) < 1 && fullness(node, d) < 1;
    const bool merges = corners[i] || corners[i + 1] ? shortest < sliver_ratio / 3 : fits || shortest < sliver_ratio;
    if (!merges || !stack.holds(node.node.position)) continue;
    kept.back() = node;
    --count;
    ++i;
  }
  return kept;
}

void append_split(const Sized& from, const Sized& to, std::vector<Node>& nodes) {
  if (fullness(from, to) <= split_ratio || !(from.node.active || to.node.active)) {
    nodes.push_back(to.node);
    return;
  }
  const Sized middle{interpolate(from.node, to.node, 0.5), (from.length + to.length) / 2};
  append_split(from, middle, nodes);
  append_split(middle, to, nodes);
}

/// The first node of a joined line cannot be merged away, so when it is in the way the line starts at the next one.
void move_seam(std::vector<Sized>& nodes) {
  if (std::min(fullness(nodes[0], nodes[1]), fullness(nodes[nodes.size() - 2], nodes.back())) > sliver_ratio) return;
  const Vector3 period = nodes.back().node.position - nodes.front().node.position;
  nodes.erase(nodes.begin());
  nodes.push_back(nodes.front());
  nodes.back().node.position += period;
}

/// The middle one of three nodes cannot be merged away, so when an end catches up with it, it moves along the chord.
void centre_lone_node(std::vector<Sized>& nodes, const Stack& stack) {
  const Vector3 chord = nodes[2].node.position - nodes[0].node.position;
  Vector3& middle = nodes[1].node.position;
  const double along = (middle - nodes[0].node.position).dot(chord) / chord.squaredNorm();
  const Vector3 centred = middle + (0.5 - along) * chord;
  if (std::abs(along - 0.5) > 0.25 && stack.holds(centred)) middle = centred;
}

}  // namespace

void remesh(Line& line, const Spacing& spacing, const Stack& stack) {
  std::vector<Sized> nodes = wanted_lengths(line, spacing, stack);
  if (line.joined()) move_seam(nodes);
  // A pinned line keeps its corners exactly.
  if (!line.pinned) nodes = coarsened(nodes, line, stack);
  if (nodes.size() == 3 && (line.start == LineEnd::junction || line.end == LineEnd::junction))
    centre_lone_node(nodes, stack);
  line.nodes = {nodes.front().node};
  for (std::size_t i = 0; i + 1 < nodes.size(); ++i) append_split(nodes[i], nodes[i + 1], line.nodes);
}

}  // namespace epidis
