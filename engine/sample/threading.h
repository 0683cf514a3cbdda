#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/sample/problem.h"
#include "engine/sample/stack.h"

namespace epidis {

/// No two random lines emerge closer than this, so that their cores do not overlap.
inline constexpr double threading_separation = 3;

struct Threading {
  std::array<int, 3> counts{};  ///< By `BurgersType`. Only type a in a cubic crystal.
  double depth = 30;            ///< Of the anchors, under z = 0. Lines in a plate start on its bottom.
  std::uint64_t seed = 1;
  bool in_slip_planes = false;  ///< Each line runs up a slip plane that holds its b, and not along z.
};

/// Straight lines up to the top of `stack`, at random places and with random variants of their type's Burgers vector.
/// They keep clear of the ends of `placed`. A seed gives the same lines on every platform.
/// Throws `InputError` if they do not fit into the cell.
[[nodiscard]] std::vector<PlacedLine> random_threading_lines(const Stack& stack, const Threading& threading,
                                                             std::span<const PlacedLine> placed = {});

/// Whole numbers that sum to `total`, as near to the proportions of `weights` as can be. Some weight must be positive.
[[nodiscard]] std::array<int, 3> apportion(int total, const std::array<double, 3>& weights);

}  // namespace epidis
