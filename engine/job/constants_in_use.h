#pragma once

#include <vector>

#include "engine/materials/listed_constant.h"
#include "epidis/v1/job.pb.h"

namespace epidis {

/// Those of every crystal in a checked job, with its overrides. What it sets for an alloy is listed under the alloy.
[[nodiscard]] std::vector<ListedConstant> constants_in_use(const v1::JobSpec& spec);

}  // namespace epidis
