#pragma once

#include <span>
#include <vector>

#include "engine/fields/own_field.h"
#include "engine/scheduling/field_snapshot.h"

namespace epidis {

/// A few places on a party's lines, with the background that was last worked out there.
struct Sentinels {
  std::vector<FieldPoint> points;
  std::vector<Stress> stresses;
  double size = 0;    ///< The largest component of those,
  double change = 0;  ///< and of what has been added to them since.
};

/// The lines of one party, and the field that they sum for themselves.
struct Share {
  std::span<const std::size_t> lines;
  OwnField& field;
  Sentinels& sentinels;
  bool asleep;  ///< Only its sentinels are looked at.
  /// The lines around it that have moved since the snapshot, its own included: as they were numbered then, and now.
  std::vector<std::size_t> moved_then{};
  std::vector<std::size_t> moved_now{};
};

/// Gives the nodes of each share the direct field of the whole network less their own, and forgets their drift. The
/// lines must fit the snapshot's stack. Returns the root mean square of the change in their force, over what
/// `LagLimits` allow.
double refresh_backgrounds(Network& network, std::span<const Share> shares, const FieldSnapshot& snapshot);

}  // namespace epidis
