#pragma once

/// Parts of `build_problem`. They take a resolved job, and throw `JobError`.

#include <span>
#include <vector>

#include "engine/materials/alloy.h"
#include "engine/sample/sample.h"
#include "epidis/v1/job.pb.h"

namespace epidis {

[[nodiscard]] Sample build_sample(const v1::JobSpec& spec, std::span<const Override> overrides);

[[nodiscard]] std::vector<Step> build_steps(const v1::JobSpec& spec, const Sample& sample,
                                            std::span<const Override> overrides);

}  // namespace epidis
