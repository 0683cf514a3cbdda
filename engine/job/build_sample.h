#pragma once

#include <span>

#include "engine/materials/alloy.h"
#include "engine/sample/sample.h"
#include "epidis/v1/job.pb.h"

namespace epidis {

/// The sample of a resolved job, still without its layers. Throws `JobError`.
[[nodiscard]] Sample build_sample(const v1::JobSpec& spec, std::span<const Override> overrides);

}  // namespace epidis
