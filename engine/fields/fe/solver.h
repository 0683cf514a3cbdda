#pragma once

#include <memory>
#include <span>

#include "engine/fields/direct_field.h"
#include "engine/fields/image_field.h"

namespace epidis::fe {

/// Solves for the image field by finite elements, on a mesh graded toward the lines and toward `probes`.
[[nodiscard]] std::unique_ptr<ImageField> solve_image_field(const DirectField& field, double refine,
                                                            std::span<const Vector3> probes);

}  // namespace epidis::fe
