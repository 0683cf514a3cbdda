#pragma once

#include <span>
#include <string>

#include "engine/sample/sample.h"

namespace epidis {

/// Where a run is after `time` seconds of its recipe, as in "in step 2 of 3 (growth of GaN), 12.5 s into its 600 s".
/// Groups of steps count as written out. There must be a step.
[[nodiscard]] std::string place_in_recipe(std::span<const Step> steps, double time);

}  // namespace epidis
