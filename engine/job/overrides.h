#pragma once

/// The tables under `[materials]`, and the materials that a job uses. The functions throw `JobError`.

#include <map>
#include <span>
#include <string>
#include <vector>

#include "engine/job/recipe.h"
#include "engine/materials/alloy.h"

namespace epidis {

/// In the order of their names.
[[nodiscard]] std::vector<Override> read_overrides(const v1::JobSpec& spec);

struct MaterialsInUse {
  std::map<std::string, Composition> in_cell;  ///< Of the substrate and the layers, by name.
  Composition wafer;                           ///< Empty without a foreign wafer.
};

[[nodiscard]] MaterialsInUse materials_in_use(const v1::JobSpec& spec, std::span<const RecipeStep> recipe,
                                              std::span<const Override> overrides);

/// Only warnings, so that a sweep over composition may pass through a job that lacks a material.
[[nodiscard]] std::vector<std::string> unused_override_warnings(const v1::JobSpec& spec, const MaterialsInUse& used,
                                                                std::span<const Override> overrides);

}  // namespace epidis
