#pragma once

#include <map>
#include <span>
#include <vector>

#include "engine/elasticity/medium.h"

namespace epidis {

/// The distortion in the cell from all its periodic images but the nearest eight. It is smooth, so it is tabulated.
///
/// The sum is Ewald's, with the split made by a window in real space. Images inside the window are added one by one.
/// What the window leaves out is so smooth that, of its Fourier series, only the mean is left: an integral over the
/// plane. The window is centred on the field point, so every term is periodic.
class FarImages {
 public:
  /// `segments` lie in the cell at the origin. The table holds from `bottom` to `top`, about one cell apart at most.
  FarImages(const Medium& medium, std::span<const Segment> segments, double cell_size, double bottom, double top);

  [[nodiscard]] Distortion at(const Vector3& point) const;

  [[nodiscard]] bool covers(double bottom, double top) const { return bottom_ <= bottom && top <= top_; }

  /// By how much the table would change if it were made for `segments`, judged at corners of the cell, which are
  /// nearest to the images.
  [[nodiscard]] double change_for(const Medium& medium, std::span<const Segment> segments) const;

 private:
  double cell_size_;
  double bottom_;
  double top_;
  std::vector<Distortion> means_;  ///< By height: the part of the table that is the same over the plane.
  std::vector<double> lateral_nodes_;
  std::vector<double> heights_;
  std::vector<Distortion> table_;  ///< By height, then y, then x.
};

/// Tables by crystal and band of heights, which serve again while the lines have hardly moved as seen from afar.
using FarTables = std::map<std::pair<const Medium*, long>, FarImages>;

}  // namespace epidis
