#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "engine/sample/stack.h"

namespace epidis {

/// A level circle over which the mean of a field is wanted. With no radius it is a point.
struct Spot {
  /// Enough for any field around an exit point.
  static constexpr int most_samples = 24;

  Vector3 centre;
  double radius = 0;

  /// One of `count` evenly spaced points.
  [[nodiscard]] Vector3 sample(int index, int count) const {
    const double angle = 2 * std::numbers::pi * index / count;
    return centre + radius * Vector3(std::cos(angle), std::sin(angle), 0);
  }
};

/// The smooth stress that, added to a `DirectField`, frees the surfaces of traction and joins the layers.
class ImageField {
 public:
  ImageField() = default;
  ImageField(const ImageField&) = delete;
  ImageField& operator=(const ImageField&) = delete;
  virtual ~ImageField() = default;

  /// Anywhere in the crystal. The spots share much of the work, so ask for all at once.
  [[nodiscard]] virtual std::vector<Stress> stress(std::span<const Spot> spots) const = 0;

  /// The field is singular where a line emerges, and is resolved only beyond this distance from there.
  [[nodiscard]] virtual double resolved_beyond() const = 0;

  /// Whether the limit on memory made it coarser than was asked for.
  [[nodiscard]] virtual bool coarsened() const = 0;
};

/// What `resolved_beyond` is to be at `refine = 1`: 5 nm, or less in a small cell or a thin plate.
[[nodiscard]] inline double wanted_resolution(double cell_size, double thickness) {
  return std::min({5.0, cell_size / 16, thickness / 4});
}

}  // namespace epidis
