#pragma once

#include <vector>

#include "engine/fields/tetra/outline.h"

namespace epidis::tetra {

using Loop = std::vector<Corner>;

/// A connected piece of a sheet.
struct Patch {
  const Sheet* sheet = nullptr;
  std::vector<Loop> loops;  ///< The outer one, and then the holes.
  double area = 0;
  /// What other sheets touch it with, which its mesh must contain.
  std::vector<Link> inner_links{};
  std::vector<Corner> inner_corners{};
};

/// A piece that lies in a wall is left to the wall, which gets its rim. Throws `std::runtime_error` if a rim is open.
[[nodiscard]] std::vector<Patch> find_patches(const Outline& outline);

}  // namespace epidis::tetra
