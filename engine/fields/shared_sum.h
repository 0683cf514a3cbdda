#pragma once

#include <string>
#include <string_view>

#include "engine/elasticity/periodic_sum.h"

namespace epidis {

/// A `PeriodicSum` that shares large sums with the other ranks, if there are any. The result has the same bits.
class SharedSum {
 public:
  SharedSum(std::span<const Polyline> lines, double cell_size, double tolerance);

  [[nodiscard]] std::vector<Distortion> distortion(const Medium& medium, std::span<const FieldPoint> points,
                                                   FarTables* kept = nullptr) const;

 private:
  PeriodicSum sum_;
  std::size_t line_count_;
  std::string description_;  ///< From which the other ranks make the same sum.
};

/// The part in that of a rank other than the first.
void join_sum(std::string_view request);

}  // namespace epidis
