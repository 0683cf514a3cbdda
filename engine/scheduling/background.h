#pragma once

#include <span>
#include <vector>

#include "engine/fields/own_field.h"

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
};

/// The force per length over |b| that the background puts on the nodes, in the root mean square.
struct BackgroundChange {
  double size = 0;
  double change = 0;  ///< From what the nodes carried before.
};

/// Gives the nodes of each share the direct field of the whole network less their own, and forgets their drift.
BackgroundChange refresh_backgrounds(Network& network, std::span<const Share> shares, const Stack& stack,
                                     const Media& media, double refine, FarTables& kept);

}  // namespace epidis
