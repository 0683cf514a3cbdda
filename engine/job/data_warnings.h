#pragma once

#include <span>
#include <string>
#include <vector>

#include "engine/materials/alloy.h"
#include "engine/sample/problem.h"

namespace epidis {

/// At most two warnings: one on the recalled and assumed constants that the lines' motion depends on, and one on
/// mechanisms that are switched on but lack constants.
[[nodiscard]] std::vector<std::string> data_warnings(const Problem& problem, std::span<const Override> overrides);

}  // namespace epidis
