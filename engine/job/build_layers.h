#pragma once

#include <span>

#include "engine/job/recipe.h"
#include "engine/materials/alloy.h"
#include "engine/sample/problem.h"

namespace epidis {

/// In all layers together, a uniform layer counting as one. Every time step goes through them several times.
inline constexpr std::size_t max_slabs = 10000;

/// Adds the layers of a resolved job to the sample of `problem`, and a step for each of `recipe`. Throws `JobError`.
void add_layers_and_steps(const v1::JobSpec& spec, std::span<const RecipeStep> recipe,
                          std::span<const Override> overrides, Problem& problem);

}  // namespace epidis
