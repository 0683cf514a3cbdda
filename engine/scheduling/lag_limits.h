#pragma once

#include "engine/network/line.h"

namespace epidis {

/// How far out of date the background stress may be, and the distances that follow from that.
class LagLimits {
 public:
  LagLimits(const Network& network, const Stack& stack, double refine);

  /// The error allowed in a background stress of this size.
  [[nodiscard]] double tolerance(double background) const;
  /// The motion that makes that error, `gap` away from a line.
  [[nodiscard]] double leeway(double gap) const;
  /// Lines nearer than this would have too little leeway to be worth moving apart from each other.
  [[nodiscard]] double reach() const;
  /// How far lines may run, all together, before their periodic images and the mean stress have to follow.
  [[nodiscard]] double unnoticed_travel() const;

 private:
  double driving_stress_ = 0;
  double strength_;        ///< A line's stress times the distance from it.
  double typical_stress_;  ///< Of a line, at the mean spacing.
  double cell_size_;
  double refine_;
};

/// Whether the lines may take another step with the background that they have.
[[nodiscard]] bool has_leeway(const Network& lines);

}  // namespace epidis
