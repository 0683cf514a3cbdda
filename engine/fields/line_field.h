#pragma once

#include <span>
#include <vector>

#include "engine/fields/shared_sum.h"

namespace epidis {

/// The elastic strain of lines that repeat in x and y in one infinite crystal, with the lateral mean that they give a
/// film on a thick substrate. Its stress in that crystal is in equilibrium.
class LineField {
 public:
  /// `medium` must outlive the field.
  LineField(std::vector<Polyline> lines, const Medium& medium, double cell_size, double refine);

  /// One call for many points costs much less than many calls for few. See `PeriodicSum` for `kept`.
  [[nodiscard]] std::vector<Strain> strain(std::span<const FieldPoint> points, FarTables* kept = nullptr) const;

  [[nodiscard]] const std::vector<Polyline>& lines() const { return lines_; }
  [[nodiscard]] const Medium& medium() const { return *medium_; }

 private:
  std::vector<Polyline> lines_;
  const Medium* medium_;
  double cell_size_;
  LineContent content_;
  SharedSum periodic_;
};

}  // namespace epidis
