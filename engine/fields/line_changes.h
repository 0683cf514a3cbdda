#pragma once

#include <span>
#include <vector>

#include "engine/core/geometry.h"
#include "engine/elasticity/segment.h"

namespace epidis {

/// A stretch of line as it is, less the same stretch as it was. Together they make a thin loop.
struct LineChange {
  std::vector<Segment> segments;
  Box bounds;
  double width = INFINITY;  ///< How far the stretch has moved.
};

/// The segments of some lines, kept to be compared with those of a later time.
class KeptSegments {
 public:
  explicit KeptSegments(std::span<const Polyline> lines);

  [[nodiscard]] std::size_t size() const { return segments_.size(); }
  /// The field of these and of the kept segments is that of `lines`.
  [[nodiscard]] std::vector<LineChange> changes_to(std::span<const Polyline> lines);

 private:
  /// Among those not `found` yet. It is `size()` if there is none.
  [[nodiscard]] std::size_t index_of(const Segment& segment, const std::vector<bool>& found);

  std::vector<Segment> segments_;
  std::vector<std::size_t> by_height_;  ///< Their order by the height of their starts. It is made when first needed.
};

/// Those whose strain can reach `least_strain` in `box`.
[[nodiscard]] std::vector<const LineChange*> changes_felt_in(const Box& box, std::span<const LineChange> changes,
                                                             double least_strain, double cell_size);

/// The nearest image of each segment, faded out toward half a cell from `centre`, where that image becomes another.
[[nodiscard]] std::vector<Segment> seen_from(const Vector3& centre, std::span<const LineChange* const> changes,
                                             double cell_size);

}  // namespace epidis
