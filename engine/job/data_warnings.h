#pragma once

#include <span>
#include <string>
#include <vector>

#include "engine/job/overrides.h"
#include "engine/sample/problem.h"

namespace epidis {

/// Warnings on the recalled and assumed constants that the lines' motion depends on, on mechanisms that are switched on
/// but lack constants, and on thermal expansion that is used beyond its data.
[[nodiscard]] std::vector<std::string> data_warnings(const Problem& problem, const MaterialsInUse& used,
                                                     std::span<const Override> overrides);

}  // namespace epidis
