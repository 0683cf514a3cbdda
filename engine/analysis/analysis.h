#pragma once

#include <vector>

#include "engine/analysis/survey.h"
#include "engine/network/line.h"

namespace epidis {

/// Misfit, relaxation, stress and inclination of each layer that has not been etched away. A graded layer is one.
[[nodiscard]] std::vector<LayerResult> analyse_layers(const Network& network, const Stack& stack,
                                                      const Problem& problem, const Survey& survey = {});

/// A row of the history, but for its time, step count and supersaturation.
[[nodiscard]] Frame analyse_frame(const Network& network, const Stack& stack, const Problem& problem,
                                  const Survey& survey = {});

}  // namespace epidis
