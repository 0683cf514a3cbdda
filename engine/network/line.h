#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "engine/elasticity/segment.h"
#include "engine/network/node_step.h"
#include "engine/sample/problem.h"
#include "engine/sample/stack.h"

namespace epidis {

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

struct Node {
  Vector3 position;
  bool active = true;  ///< Whether it may move at present. Searches, reactions and remeshing pass over the others.
  NodeStep step{};
  double clearance = INFINITY;  ///< See `measure_clearances`.

  /// The chemical potential per volume in the core. Where it exceeds that of the crystal around, the line emits
  /// vacancies; the difference from zero of the latter is the osmotic force.
  double potential = 0;
  double ambient_potential = 0;

  /// It changes slowly, so the node carries it from one solve to the next.
  Stress image_stress = Stress::Zero();
  Vector3 image_drift = Vector3::Zero();  ///< How far the node has moved since,
  double image_age = 1;                   ///< and the share of that stress's life that growth and time have used up.

  Footing footing{};
};

[[nodiscard]] Node interpolate(const Node& from, const Node& to, double fraction);

/// A dislocation as a chain of straight segments, with ξ from the first node to the last. It is not wrapped into the
/// cell. The last node of a joined line is a copy of the first, moved by whole cells or not at all.
struct Line {
  LatticeVector indices;
  Vector3 burgers;  ///< `indices` in cell axes at the current temperature.
  std::vector<Node> nodes;
  LineEnd start = LineEnd::anchor;
  LineEnd end = LineEnd::top;
  bool pinned = false;
  bool active = true;  ///< False only if none of its nodes is.

  [[nodiscard]] bool joined() const { return start == LineEnd::joined; }
  [[nodiscard]] std::size_t segment_count() const { return nodes.size() - 1; }
  [[nodiscard]] bool is_active(std::size_t segment) const { return nodes[segment].active || nodes[segment + 1].active; }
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
