#pragma once

#include <string_view>

#include "engine/shape/plan.h"

namespace epidis::shape_tests {

/// `kind` is islands, pits, masks, etches or symmetric. The last has round numbers, and so exact coincidences.
[[nodiscard]] ShapePlan random_plan(std::string_view kind, unsigned seed);

}  // namespace epidis::shape_tests
