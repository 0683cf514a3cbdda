#pragma once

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
  /// `segments` lie in the cell at the origin. The table holds from `bottom` to `top`, at most one cell apart.
  FarImages(const Medium& medium, std::span<const Segment> segments, double cell_size, double bottom, double top);

  [[nodiscard]] Distortion at(const Vector3& point) const;

 private:
  std::vector<double> lateral_nodes_;
  std::vector<double> heights_;
  std::vector<Distortion> table_;  ///< By height, then y, then x.
};

}  // namespace epidis
