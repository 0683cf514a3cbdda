#pragma once

/// The compact form in which frames reach the viewer. client/viewer/frames.js reads it.

#include <span>
#include <string>
#include <vector>

#include "engine/analysis/results.h"

namespace epidis {

struct PackedFrames {
  struct Entry {
    std::size_t frame = 0;  ///< Its row in the history.
    double quantum = 0;     ///< The unit of its lengths.
    /// Base64 of a zlib stream of integers, each in zigzag LEB128. Four lists follow each other, each after its length:
    ///   layers  its place in `materials`, and its top;
    ///   lines   its place in `burgers`, its anchors (1 at the start, 2 at the end), and its points;
    ///   facets  its kind, its layer, and its corners;
    ///   grids   none or one: the origin, the spacing and the count along each axis. Then for each point 0 outside the
    ///           crystal, or 1 and the six stresses in MPa, less those of the last such point.
    /// Points and corners are lists too, of x, y and z less those of the point before.
    std::string data;
  };
  struct Burgers {
    LatticeVector indices;
    Vector3 vector;
  };

  std::vector<std::string> materials;
  std::vector<Burgers> burgers;
  std::vector<Entry> entries;
};

/// Leaves out frames evenly until the data fit in `max_bytes`, but never the last. That one is kept to 1e-5 nm, so that
/// angles measured on it are those of the summary, and the others to 0.01 nm. A large grid of stresses is coarsened.
[[nodiscard]] PackedFrames pack_frames(std::span<const Snapshot> snapshots, std::size_t max_bytes);

}  // namespace epidis
