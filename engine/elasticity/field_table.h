#pragma once

#include <array>
#include <vector>

#include "engine/core/geometry.h"
#include "engine/elasticity/segment.h"

namespace epidis {

/// A smooth distortion in a box, as the polynomial through its values at Chebyshev nodes.
class FieldTable {
 public:
  /// How many nodes there are along each axis.
  using Counts = std::array<std::size_t, 3>;

  /// Enough nodes to hold the field of sources `distance` or more from the box, to the relative error `tolerance`.
  /// A thin box needs few across.
  [[nodiscard]] static Counts counts_for(const Box& box, double distance, double tolerance);

  /// The values start at zero.
  FieldTable(const Box& box, const Counts& counts);

  [[nodiscard]] const Box& box() const { return box_; }
  [[nodiscard]] const Counts& counts() const { return counts_; }
  /// By z, then y, then x.
  [[nodiscard]] std::vector<FieldPoint> nodes() const;
  [[nodiscard]] Distortion at(const Vector3& point) const;
  /// Adds the field of `other`, which must hold throughout the box.
  void add(const FieldTable& other);

  std::vector<Distortion> values;  ///< At `nodes()`.

 private:
  Box box_;
  Counts counts_;
};

}  // namespace epidis
