#pragma once

#include <string>
#include <vector>

#include "epidis/v1/job.pb.h"

namespace epidis {

/// `spec` after assignments such as "numerics.refine=2", which are read as `--set` reads them. Throws `JobError`.
[[nodiscard]] v1::JobSpec with_overrides(v1::JobSpec spec, const std::vector<std::string>& overrides);

}  // namespace epidis
