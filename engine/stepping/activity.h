// Which nodes take part in the next correction of a time step.

#pragma once

#include <span>
#include <string>
#include <vector>

#include "engine/network/line.h"

namespace epidis {

/// Notes that a node has been moved by `distance`. It is unsettled if that is over `tolerance`, and more than it has
/// lately moved to and fro without getting anywhere.
void stir(NodeStep& step, double distance, double tolerance);

/// Unsettles the nodes around a reaction.
void stir_around(Network& network, std::span<const Vector3> places, const Stack& stack);

[[nodiscard]] bool is_settled(const Network& network);

void set_active(Network& network, bool active);

/// Makes active the unsettled nodes, and all that are near enough to feel what they did.
void activate_unsettled(Network& network, double cell_size);

/// Where and how the unsettled nodes move, for the user. Empty if there are none.
[[nodiscard]] std::string describe_unrest(const Network& network, double cell_size);

/// Adds the nodes that the active ones cannot move without: a few along the line, the other arms of a junction, and
/// the rest of the stretch that feels the force of an exit.
void complete_activity(Network& network, double cell_size, double exit_radius);

/// Copies of the active stretches, each with the nodes on either side of it, which stand still.
struct Excerpt {
  /// May make a joined line start at another node.
  explicit Excerpt(Network& network);

  void put_back(Network& network) const;

  struct Origin {
    std::size_t line;
    std::size_t first_node;
  };
  Network lines;
  std::vector<Origin> origins;
};

}  // namespace epidis
