#pragma once

#include <memory>
#include <span>

#include "engine/fields/image_field.h"

namespace epidis {
class DirectField;
}

namespace epidis::fe {

/// Finds the image field by finite elements. One solver serves a whole run.
class Solver {
 public:
  /// The mesh is graded toward the lines and toward `probes`.
  [[nodiscard]] std::unique_ptr<ImageField> image_field(const DirectField& field, double refine,
                                                        std::span<const Vector3> probes);
};

}  // namespace epidis::fe
