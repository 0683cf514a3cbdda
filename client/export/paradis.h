#pragma once

/// The .data files of ParaDiS, ExaDiS and OpenDiS. All lengths here are in their unit, b, which they do not store.

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/analysis/results.h"
#include "engine/core/geometry.h"

namespace epidis {

struct ParadisNetwork {
  Box box;
  /// Each runs between two nodes that do not have two arms, or round a circuit. It is not wrapped into the box.
  std::vector<LineResult> lines;
  int junction_count = 0;   ///< Nodes with more than two arms.
  int inner_pin_count = 0;  ///< Pinned nodes with two arms.
};

/// Reads versions 4 and 5. Throws `InputError`, whose cause starts with the number of the line at fault.
[[nodiscard]] ParadisNetwork read_paradis(std::string_view text);

/// Version 4, with the lines wrapped into a box that runs from 0 to `cell_size` in x and y. Ends that meet share a
/// node, and the others are pinned.
[[nodiscard]] std::string write_paradis(std::span<const LineResult> lines, double cell_size);

}  // namespace epidis
