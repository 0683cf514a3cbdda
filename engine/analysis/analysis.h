#pragma once

#include <vector>

#include "engine/analysis/results.h"
#include "engine/network/line.h"

namespace epidis {

/// Misfit, relaxation and inclination of each layer. Angles are projected along `view_direction`.
[[nodiscard]] std::vector<LayerResult> analyse_layers(const Network& network, const Stack& stack,
                                                      const Vector3& view_direction);

/// A row of the history, but for its time and step count. Without `elastic`, lines add no stress.
[[nodiscard]] Frame analyse_frame(const Network& network, const Stack& stack, bool elastic);

}  // namespace epidis
