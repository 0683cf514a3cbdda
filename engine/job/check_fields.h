#pragma once

#include "epidis/v1/job.pb.h"

namespace epidis {

/// Checks each field by itself against its rule in job.proto. Throws a `JobError` with the violations found.
void check_fields(const v1::JobSpec& spec);

}  // namespace epidis
