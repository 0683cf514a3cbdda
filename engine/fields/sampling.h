#pragma once

#include <functional>
#include <span>
#include <vector>

#include "engine/fields/media.h"
#include "engine/network/line.h"

namespace epidis {

/// The nodes at which a smooth field has to be worked out, for the others to be left to interpolation. `spacing` says
/// how far it may be from one of them to the next.
[[nodiscard]] std::vector<std::size_t> sampled_nodes(const Line& line, std::span<const Region> regions,
                                                     const std::function<double(std::size_t node)>& spacing);

/// At every node, from the `values` at those sampled. It is zero before the first of them and after the last.
[[nodiscard]] std::vector<Stress> interpolated(const Line& line, std::span<const std::size_t> sampled,
                                               std::span<const Stress> values);

}  // namespace epidis
