#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/geometry.h"
#include "engine/elasticity/segment.h"

namespace epidis {

/// Lines sorted into the square patches of one periodic cell, at every level of detail. Seen from far enough, a
/// stretch of line is its chord.
class SourceTree {
 public:
  /// One periodic image of a stretch.
  struct Source {
    std::size_t stretch;
    Vector3 shift;
  };

  /// A chord stands for a stretch where that changes the field of the line by less than the fraction `tolerance`.
  /// There are `patch_count` patches along each side of the cell.
  SourceTree(std::span<const Polyline> lines, double cell_size, long patch_count, double tolerance);

  [[nodiscard]] bool empty() const { return stretches_.empty(); }
  /// No two trees have the same.
  [[nodiscard]] std::uint64_t serial() const { return serial_; }
  /// Of one of the lines, as a scale.
  [[nodiscard]] double burgers_length() const { return stretches_.front().chord.burgers.norm(); }
  [[nodiscard]] long patch_count() const { return patch_count_; }

  /// Appends the lines in one patch. Its indices may lie outside the cell, for an image.
  void add_patch(long x, long y, std::vector<Source>& sources) const;

  /// Appends `source` in enough detail for points in `observers` that are at least `least_distance` away.
  void collect(const Source& source, const Box& observers, double least_distance, std::vector<Segment>& segments) const;

  /// Appends to `far` what lies `reach` or more from `observers`, as `collect` does, and the rest to `near`.
  void divide(const Source& source, const Box& observers, double reach, std::vector<Segment>& far,
              std::vector<Source>& near) const;

 private:
  /// Stretches are stored depth first, so the two parts of one follow it.
  struct Stretch {
    Segment chord;
    Box bounds;
    double valid_beyond = 0;  ///< The distance from which the chord will do.
    std::size_t size = 0;     ///< How many stretches it takes up, with all its parts.
  };

  static void add(const Vector3& burgers, std::span<const Vector3> points, double tolerance,
                  std::vector<Stretch>& stretches);

  std::uint64_t serial_;
  double cell_size_;
  long patch_count_;
  std::vector<Stretch> stretches_;
  std::vector<std::vector<std::size_t>> patches_;  ///< The whole stretches in each, by y and then x.
};

}  // namespace epidis
