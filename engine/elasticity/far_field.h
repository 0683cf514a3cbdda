#pragma once

#include <vector>

#include "engine/elasticity/far_images.h"
#include "engine/elasticity/source_tree.h"

namespace epidis {

/// A cube in a grid that has `count` of them along each side of the cell.
struct Block {
  long count = 1;
  long x = 0;
  long y = 0;
  long z = 0;
};

/// Tabulates, for a block, the field of all lines outside the nine columns of blocks around it.
struct FarField {
  const Medium& medium;
  const SourceTree& tree;
  double cell_size;
  double tolerance;
  FarTables* kept;  ///< May be null.

  /// The table holds from `bottom` to `top`. A block that is a whole cell has no `parent`, and adds to a table of the
  /// cell's `FarImages`. Any other adds to that of the block that it is an eighth of. Different blocks may be tabulated
  /// at the same time.
  [[nodiscard]] FieldTable table(const Block& block, double bottom, double top, const FieldTable* parent) const;

  /// The lines that the block's table leaves out.
  [[nodiscard]] std::vector<SourceTree::Source> near_sources(const Block& block) const;
};

}  // namespace epidis
