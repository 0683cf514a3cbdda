#pragma once

#include <map>
#include <vector>

#include "engine/fields/shared_sum.h"

namespace epidis {

/// What is kept from one `StoreyedSum` to the next, by storey.
using StoreyTables = std::map<long, FarTables>;

/// A `SharedSum` whose cost for a point does not grow with the height of the lines. Without its lateral mean, the field
/// of a piece of line falls exponentially with height. So each storey, one cell high, sums only what lies near it.
class StoreyedSum {
 public:
  /// `height` is that of the range in which the lines are not straight.
  StoreyedSum(std::vector<Polyline> lines, double height, double cell_size, double tolerance);

  [[nodiscard]] std::vector<Distortion> distortion(const Medium& medium, std::span<const FieldPoint> points,
                                                   StoreyTables* kept = nullptr) const;

 private:
  [[nodiscard]] const SharedSum& sum_for(long storey) const;

  std::vector<Polyline> lines_;
  double cell_size_;
  double tolerance_;
  double reach_;  ///< Above and below a storey, in cells.
  bool is_low_;   ///< All is one storey.
  mutable std::map<long, SharedSum> sums_;
};

}  // namespace epidis
