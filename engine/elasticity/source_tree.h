#pragma once

#include <span>
#include <vector>

#include "engine/core/geometry.h"
#include "engine/elasticity/segment.h"

namespace epidis {

/// Lines folded into one periodic cell, at every level of detail. Seen from far enough, a stretch of line is its chord.
class SourceTree {
 public:
  /// A chord stands for a stretch where that changes the field of the line by less than the fraction `tolerance`.
  SourceTree(std::span<const Polyline> lines, double cell_size, double tolerance);

  /// Appends the lines moved by `shift`, in enough detail for points in `observers` that are at least
  /// `least_distance` away.
  void collect(const Vector3& shift, const Box& observers, double least_distance, std::vector<Segment>& segments) const;

  [[nodiscard]] const Box& bounds() const { return bounds_; }

 private:
  /// Stretches are stored depth first, so the two parts of one follow it.
  struct Stretch {
    Segment chord;
    Box bounds;
    double valid_beyond = 0;  ///< The distance from which the chord will do.
    std::size_t next = 0;     ///< The first stretch that is not part of this one.
  };

  void add(const Vector3& burgers, std::span<const Vector3> points, double tolerance);

  std::vector<Stretch> stretches_;
  Box bounds_;
};

}  // namespace epidis
