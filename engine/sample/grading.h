#pragma once

#include <string_view>

#include "engine/materials/alloy.h"
#include "engine/sample/sample.h"

namespace epidis {

/// A layer whose composition runs linearly between two formulas, cut into slices. It is uniform if they are the same.
/// Throws `InputError`.
[[nodiscard]] Layer graded_layer(std::string_view bottom, std::string_view top, double thickness, double refine,
                                 std::span<const Override> overrides = {});

}  // namespace epidis
