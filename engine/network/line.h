#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "engine/elasticity/segment.h"
#include "engine/sample/problem.h"
#include "engine/sample/stack.h"

namespace epidis {

/// What a node knows of the lines outside its party, which are not summed at each time step. See `Schedule`.
struct Background {
  Stress stress = Stress::Zero();
  double gap = INFINITY;            ///< To the nearest of them.
  double leeway = INFINITY;         ///< How far the node may move before the stress is out of date.
  Vector3 drift = Vector3::Zero();  ///< How far it has moved.
};

[[nodiscard]] inline Background interpolate(const Background& from, const Background& to, double fraction) {
  return {from.stress + fraction * (to.stress - from.stress), std::min(from.gap, to.gap),
          std::min(from.leeway, to.leeway), from.drift + fraction * (to.drift - from.drift)};
}

/// How an end of a line stands on a faceted surface. That of a flat stack is the default. See `settle_ends`.
struct Footing {
  Vector3 normal = Vector3::UnitZ();
  double rate = 0;
  double room = 0;  ///< The length of line whose mirror image stays clear of the crystal.
  /// The end is caught where two facets meet. It moves with their edge, whose velocity the normal and rate then give.
  bool in_groove = false;

  /// On a slanting facet that moves, the rule of extension sets the end's direction.
  [[nodiscard]] bool lets_end_climb() const { return !in_groove && (rate == 0 || normal.z() == 1); }
};

/// A buried node that hardly moves is left out of most time steps, and makes up for them in the next that it takes.
struct Repose {
  bool resting = false;
  double owed = 0;          ///< The time that it has to make up. Negative if it has run ahead.
  double speed = INFINITY;  ///< Across its line, in the last step that it took.
};

struct Node {
  Vector3 position;
  /// It changes slowly, so the node carries it from one solve to the next.
  Stress image_stress = Stress::Zero();
  Vector3 image_change = Vector3::Zero();  ///< What the last solve did to the force per length, over |b|.

  /// The chemical potential per volume in the core at the end of the last time step. Where it exceeds that of the
  /// crystal around, the line emits vacancies; the difference from zero of the latter is the osmotic force.
  double potential = 0;
  double ambient_potential = 0;
  double emitted = 0;  ///< The volume of the vacancies given to the crystal in the last time step.

  Background background{};
  Stress long_image = Stress::Zero();  ///< The part of the image stress that is in long waves.
  Repose repose{};
  Footing footing{};
};

[[nodiscard]] inline Node interpolate(const Node& from, const Node& to, double fraction) {
  return {from.position + fraction * (to.position - from.position),
          from.image_stress + fraction * (to.image_stress - from.image_stress),
          from.image_change + fraction * (to.image_change - from.image_change),
          from.potential + fraction * (to.potential - from.potential),
          from.ambient_potential + fraction * (to.ambient_potential - from.ambient_potential),
          0,
          interpolate(from.background, to.background, fraction),
          from.long_image + fraction * (to.long_image - from.long_image),
          {from.repose.resting && to.repose.resting, std::min(from.repose.owed, to.repose.owed),
           std::max(from.repose.speed, to.repose.speed)}};
}

/// A dislocation as a chain of straight segments, with ξ from the first node to the last. It is not wrapped into the
/// cell. The last node of a joined line is a copy of the first, moved by whole cells or not at all.
struct Line {
  LatticeVector indices;
  Vector3 burgers;  ///< `indices` in cell axes at the current temperature.
  std::vector<Node> nodes;
  LineEnd start = LineEnd::anchor;
  LineEnd end = LineEnd::top;
  bool pinned = false;

  [[nodiscard]] bool joined() const { return start == LineEnd::joined; }
  [[nodiscard]] std::size_t segment_count() const { return nodes.size() - 1; }
  /// From node `segment` to the next.
  [[nodiscard]] Vector3 chord(std::size_t segment) const {
    return nodes[segment + 1].position - nodes[segment].position;
  }
  /// The segments on either side of a node. Zero beyond an end that is not joined.
  [[nodiscard]] Vector3 chord_before(std::size_t node) const;
  [[nodiscard]] Vector3 chord_after(std::size_t node) const;
  [[nodiscard]] Vector3 tangent(std::size_t node) const {
    return (chord_before(node) + chord_after(node)).normalized();
  }
  /// The length of line that a node stands for.
  [[nodiscard]] double length_at(std::size_t node) const {
    return (chord_before(node).norm() + chord_after(node).norm()) / 2;
  }
  /// The distance along the line from the first node to each node.
  [[nodiscard]] std::vector<double> arc_lengths() const;
  [[nodiscard]] Polyline polyline() const;
};

using Network = std::vector<Line>;

[[nodiscard]] constexpr bool is_free(LineEnd end) { return end == LineEnd::top || end == LineEnd::bottom; }

[[nodiscard]] constexpr bool is_on_surface(LineEnd end) { return is_free(end) || end == LineEnd::mask; }

/// Where a line meets a free surface.
struct Exit {
  std::size_t node = 0;
  LineEnd surface = LineEnd::top;
};

[[nodiscard]] std::vector<Exit> exits_of(const Line& line);

/// The same dislocation, described the other way along.
[[nodiscard]] Line reversed(Line line);

[[nodiscard]] Network make_network(std::span<const PlacedLine> lines, const Sample& sample);

/// Throws `std::runtime_error` if the lines have so many nodes that the job must have run away.
void check_node_count(const Network& network);

/// Lets the Burgers vectors follow the substrate's thermal expansion.
void set_temperature(Network& network, const Sample& sample, double temperature);

[[nodiscard]] std::vector<Polyline> polylines(const Network& network);

/// A Burgers vector longer than the shortest of its type has a core energy larger by its square.
[[nodiscard]] Core core_of(const Line& line, const Material& material);

}  // namespace epidis
