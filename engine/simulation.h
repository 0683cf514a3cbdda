#pragma once

#include <functional>
#include <optional>
#include <stop_token>

#include "engine/analysis/results.h"
#include "engine/sample/problem.h"

namespace epidis {

/// Called after each time step with the fraction done and the current state.
using ProgressCallback = std::function<void(double fraction, const Frame& state)>;

/// Runs the recipe. Returns nothing if `stop` is requested first. Throws `std::runtime_error`, with a reason fit to
/// show to the user, if a solver fails or a number stops being finite.
/// PETSc is not thread-safe: call this from one and the same thread throughout a process.
[[nodiscard]] std::optional<Results> simulate(const Problem& problem, const ProgressCallback& on_progress = {},
                                              const std::stop_token& stop = {});

}  // namespace epidis
