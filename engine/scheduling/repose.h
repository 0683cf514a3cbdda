#pragma once

#include <span>
#include <vector>

#include "engine/integration/moment.h"
#include "engine/network/line.h"

namespace epidis {

/// Which nodes rest. On a thick substrate the field of what growth adds dies away within a cell of the surface, so only
/// the nodes above that depth, and those around anything that still moves, have to take every time step.
class ReposeRule {
 public:
  explicit ReposeRule(const Moment& now);

  /// How long nodes may be left. Zero if none may.
  [[nodiscard]] double longest_rest() const { return longest_rest_; }

  /// Wakes the nodes that something has come near. Returns whether there were any: their background is out of date.
  /// If `may_rest`, those that nothing is near go to rest.
  bool apply(Network& lines, bool may_rest) const;

  /// Whether all that moves with this place can be clear of the lines' growing ends.
  [[nodiscard]] bool is_buried(const Vector3& place) const {
    return longest_rest_ > 0 && place.z() < ceiling_ - margin_;
  }
  /// The buried places that move, above and below this one and linked to those. None if they lead up to the ends.
  [[nodiscard]] std::vector<Vector3> motion_around(const Vector3& place, const Network& lines) const;

 private:
  [[nodiscard]] std::vector<Vector3> moving_points(const Network& lines) const;
  [[nodiscard]] bool is_near(const Vector3& position, std::span<const Vector3> points) const;

  double cell_size_;
  double ceiling_;  ///< No node above it rests.
  double margin_;   ///< Around those that move.
  double longest_rest_ = 0;
  double least_speed_ = 0;
};

[[nodiscard]] bool reaches_top(const Network& lines);

void wake_nodes(Network& lines);

/// Whether neither of the node's segments takes part in a time step.
[[nodiscard]] bool is_deep_in_repose(const Line& line, std::size_t node);

}  // namespace epidis
