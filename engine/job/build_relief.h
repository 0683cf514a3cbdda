#pragma once

/// Islands, pits and masks. The functions throw `JobError`.

#include <span>

#include "engine/job/recipe.h"
#include "engine/materials/alloy.h"
#include "engine/sample/problem.h"

namespace epidis {

[[nodiscard]] inline bool has_relief(const v1::JobSpec& spec) {
  return !spec.island().empty() || !spec.pit().empty() || spec.has_mask();
}

/// Fills in their defaults. The cell must have its size.
void resolve_relief(v1::JobSpec& spec, Structure structure);

/// Gives the sample its islands and shapes, if the job has any relief. The problem must have its layers and steps.
void add_relief(const v1::JobSpec& spec, std::span<const RecipeStep> recipe, std::span<const Override> overrides,
                Problem& problem);

}  // namespace epidis
