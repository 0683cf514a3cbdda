#pragma once

#include <string>
#include <vector>

#include "engine/sample/problem.h"

namespace epidis {

/// Warnings on a sample that the model describes poorly: too much misfit, too small a cell, lines that enter a
/// crystal of another orientation, or a wafer without effect.
[[nodiscard]] std::vector<std::string> range_warnings(const Problem& problem);

}  // namespace epidis
