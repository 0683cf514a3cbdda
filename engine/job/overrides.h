#pragma once

#include <string>
#include <vector>

#include "engine/materials/alloy.h"
#include "epidis/v1/job.pb.h"

namespace epidis {

/// The job's `[materials]` tables in the engine's units. One that changes nothing in the job adds to `warnings`.
/// Throws `JobError`.
[[nodiscard]] std::vector<Override> read_overrides(const v1::JobSpec& spec, std::vector<std::string>& warnings);

}  // namespace epidis
