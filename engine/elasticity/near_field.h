#pragma once

#include <span>
#include <vector>

#include "engine/elasticity/field_table.h"
#include "engine/elasticity/medium.h"
#include "engine/elasticity/source_tree.h"

namespace epidis {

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
  void sum(std::span<std::size_t> members, std::span<const SourceTree::Source> sources, const FieldTable& far) const;
};

}  // namespace epidis
