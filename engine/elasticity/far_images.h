#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <tuple>
#include <vector>

#include "engine/elasticity/field_table.h"
#include "engine/elasticity/medium.h"

namespace epidis {

/// The distortion in the cell from all its periodic images but the nearest 24. It is smooth, so it is tabulated.
///
/// The sum is Ewald's, with the split made by a window in real space. Images inside the window are added one by one.
/// What the window leaves out is so smooth that, of its Fourier series, only the mean is left: an integral over the
/// plane. The window is centred on the field point, so every term is periodic.
struct FarImages {
  const Medium& medium;
  std::span<const Segment> segments;  ///< They lie in the cell at the origin, and so must the table.
  double cell_size;

  void fill(FieldTable& table) const;
  /// Roughly, which is good enough for the difference between two tables.
  void sketch(FieldTable& table) const;
};

/// The far field in one box, and the values of a table of eight nodes that was made with it. While the lines
/// have not moved far, the change in those corrects it.
struct FarTable {
  std::optional<FieldTable> field;
  std::vector<Distortion> sketch;
  std::optional<FieldTable> latest;  ///< As last corrected,
  std::uint64_t latest_for = 0;      ///< for the `SourceTree` with this serial number.
};

/// Tables that serve again while the lines have hardly moved as seen from afar.
struct FarTables {
  /// By crystal, then by the number of boxes along a side of the cell (0 for `FarImages`), then by the box's place
  /// along x, y and z.
  std::map<std::tuple<const Medium*, long, long, long, long>, FarTable> tables;
  /// The height at which the boxes begin for each crystal. A sum for a few points must find the same boxes.
  std::map<const Medium*, double> lowest;
};

}  // namespace epidis
