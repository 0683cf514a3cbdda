#pragma once

#include "client/cli/json.h"
#include "epidis/v1/job_service.pb.h"

namespace epidis {

/// What every command with `--json` says about a job.
[[nodiscard]] Json job_json(const v1::Job& job);

}  // namespace epidis
