#pragma once

#include "server/common/protocol.h"
#include "server/store/database.h"
#include "server/store/job_id.h"

namespace epidis {

/// The job must have its row in `job_results`.
void store_files(Transaction& transaction, JobId job, const ResultFiles& files);

}  // namespace epidis
