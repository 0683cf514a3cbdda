#pragma once

#include <span>
#include <vector>

#include "engine/elasticity/field_table.h"
#include "engine/elasticity/medium.h"
#include "engine/elasticity/source_tree.h"

namespace epidis {

/// One share of a list: every `count`-th stripe of `width` entries.
struct Stripes {
  std::size_t own = 0;
  std::size_t count = 1;
  std::size_t width = 1;
  std::size_t start = 0;  ///< The entry that is being looked at.

  /// Whether the share has any of the next `length` entries.
  [[nodiscard]] bool hold_any(std::size_t length) const {
    const std::size_t first = start / width;
    return first + (own + count - first % count) % count <= (start + length - 1) / width;
  }
  [[nodiscard]] Stripes after(std::size_t length) const { return {own, count, width, start + length}; }
};

/// Sums the field of nearby lines over a tree of clusters of field points. A cluster takes what is far from it, against
/// its own size, at the nodes of a table, and hands the table and the remaining lines down to its two halves.
struct NearField {
  const Medium& medium;
  const SourceTree& tree;
  double tolerance;
  std::span<const FieldPoint> points;
  std::span<Distortion> sums;  ///< One for each point.

  /// Writes the field of `sources` plus `far` for the points that `members` lists, and reorders that list. The lines
  /// behind `far` must be at least as far from those points as they are from each other along any axis.
  /// A smallest cluster is summed only if its first point is in `stripes` of the reordered list.
  void sum(std::span<std::size_t> members, std::span<const SourceTree::Source> sources, const FieldTable& far,
           const Stripes& stripes = {}) const;
};

}  // namespace epidis
