#pragma once

#include <functional>
#include <span>
#include <vector>

#include "engine/analysis/results.h"
#include "engine/sample/stack.h"

namespace epidis {

/// What only a solve can tell of a faceted crystal. Until there has been one, it is empty.
struct Survey {
  std::vector<Stress> layer_means;
  std::optional<double> surface_stress;  ///< The mean of (σxx + σyy) / 2 under the facets that are seen from above.
  Snapshot::StressGrid grid;
};

using StressAtPoints = std::function<std::vector<Stress>(std::span<const Vector3>)>;

[[nodiscard]] Survey survey_of(const Stack& stack, std::vector<Stress> layer_means, const StressAtPoints& stress_at);

/// Whether a face with this normal belongs to the top of the crystal, where threading lines are counted.
[[nodiscard]] inline bool faces_up(const Vector3& normal) { return normal.z() > 0.1; }

}  // namespace epidis
