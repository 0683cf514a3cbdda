#pragma once

#include <span>
#include <vector>

#include "engine/elasticity/segment.h"
#include "engine/fields/media.h"
#include "engine/fields/spectral/bands.h"

namespace epidis::spectral {

/// A point where the stress is wanted.
struct Target {
  Vector3 position;  ///< In the cell at the origin.
  std::size_t region = 0;
  std::size_t spot = 0;  ///< The result that it adds to,
  double weight = 1;     ///< and its share in that.
};

/// A source as one surface or interface sees it.
struct Approach {
  double path = 0;  ///< The height from the source to the plane, plus that from there to the nearest target.
  std::size_t source = 0;
};

/// Targets that lie close together, with all the sources that they feel in one band.
struct Tile {
  std::vector<Target> targets;  ///< Lowest first.
  std::vector<Segment> sources;
  /// Plane i lies under region i, and the last one is the top surface.
  std::size_t first_plane = 0;
  std::vector<std::vector<Approach>> approaches;  ///< For each plane from the first, shortest path first.
  double shortest_path = 0;
};

/// Leaves out what is farther than `reach` above or below every plane, and targets that have no source in range.
[[nodiscard]] std::vector<Tile> make_tiles(const Band& band, double reach, double cell_size,
                                           std::span<const Region> regions, std::span<const Polyline> lines,
                                           std::span<const Target> targets);

}  // namespace epidis::spectral
