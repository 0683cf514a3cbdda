#pragma once

#include <span>
#include <vector>

#include "engine/elasticity/segment.h"

namespace epidis {

/// How much dislocation lies below each height: Σ b ⊗ ∫ξ ds. The laterally uniform fields follow from it alone.
class LineContent {
 public:
  explicit LineContent(std::span<const Polyline> lines);

  /// A level segment at exactly `z` counts half.
  [[nodiscard]] Matrix3 below(double z) const;
  [[nodiscard]] Matrix3 total() const { return levels_.empty() ? Matrix3::Zero() : levels_.back().above; }
  /// The mean of `below` over a range of heights.
  [[nodiscard]] Matrix3 mean_below(double bottom, double top) const;

 private:
  /// The content is linear between levels, and may jump at one.
  struct Level {
    double z = 0;
    Matrix3 under = Matrix3::Zero();
    Matrix3 above = Matrix3::Zero();
  };
  std::vector<Level> levels_;
};

/// The in-plane elastic strain that `content` leaves in all the crystal above it, on a thick substrate.
[[nodiscard]] Strain relaxation_strain(const Matrix3& content, double cell_size);

}  // namespace epidis
