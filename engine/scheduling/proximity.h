#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/network/continuations.h"
#include "engine/network/segment_search.h"
#include "engine/scheduling/lag_limits.h"

namespace epidis {

/// Which lines have to move together, and how much room each has. `parties` has a number for each line, below the
/// number of lines, and `moving` lists the lines in question.
class Proximity {
 public:
  /// `network` must outlive it, and keep its shape.
  Proximity(Network& network, double cell_size);

  /// New numbers, by which a moving line's party is one with that of any line within `reach` of it. Where it has just
  /// glided, `glide_reach` counts. Each is the index of the party's first line.
  [[nodiscard]] std::vector<std::size_t> joined(std::span<const std::size_t> parties,
                                                std::span<const std::size_t> moving, double reach,
                                                double glide_reach) const;

  /// Sets the gap and the leeway of the nodes of one party. Returns its centre, if it keeps so clear of its own
  /// periodic images that those count as outside it.
  std::optional<Vector3> measure_room(std::span<const std::size_t> parties, std::span<const std::size_t> members,
                                      const LagLimits& limits);

 private:
  [[nodiscard]] std::span<const Run> runs_of(std::size_t line) const;

  Network& network_;
  double cell_size_;
  SegmentSearch search_;
  Continuations continuations_;
};

/// Of the `members`, with each moved by whole cells to lie by those before it.
[[nodiscard]] Box bounds_of(const Network& network, std::span<const std::size_t> members, double cell_size);

}  // namespace epidis
