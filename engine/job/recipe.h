#pragma once

#include <string>
#include <vector>

#include "epidis/v1/job.pb.h"

namespace epidis {

/// The limits on a recipe with every group written out.
inline constexpr int max_recipe_steps = 2000;
inline constexpr int max_group_depth = 3;

/// A step that is not a group, with what it takes from its groups and from the step before.
struct RecipeStep {
  std::string key;    ///< Where the job gives it, as in `step.2.steps.1`.
  int entry = 0;      ///< The index of its `[[step]]`.
  v1::StepSpec spec;  ///< It always has a temperature.
};

[[nodiscard]] inline bool is_group(const v1::StepSpec& step) { return step.has_repeat() || !step.steps().empty(); }

/// The steps in the order in which they run. Throws `JobError` if a step's keys do not go together or if there are too
/// many, which it finds before it writes any out.
[[nodiscard]] std::vector<RecipeStep> written_out_recipe(const v1::JobSpec& spec);

}  // namespace epidis
