#pragma once

#include <span>

#include "engine/fields/fe/space.h"

namespace epidis::fe {

/// What the direct field leaves unbalanced at surfaces and interfaces.
struct BoundaryData {
  /// The nodal forces that cancel the traction on each free surface, and its jump at each interface.
  NodalVectors forces;
  /// At an interface, the displacement that the upper side needs beyond the lower to close the direct field's gap.
  NodalVectors gaps;
};

[[nodiscard]] BoundaryData boundary_data(const DirectField& field, const Octree& mesh, const Space& space,
                                         std::span<const Focus> foci);

}  // namespace epidis::fe
