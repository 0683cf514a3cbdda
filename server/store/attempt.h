#pragma once

#include <optional>
#include <string>

#include "epidis/worker/v1/worker_service.pb.h"
#include "server/common/protocol.h"
#include "server/store/job_id.h"

namespace epidis {

/// One worker's hold on one job, or on its wrap-up.
struct Attempt {
  JobId job = 0;
  std::string token;
};

struct UploadedCheckpoint {
  worker::v1::CheckpointInfo info;
  std::string bytes;
};

struct UploadedResults {
  v1::Summary summary;
  v1::Frame last_frame;
  ResultFiles files;
};

/// What comes with the end of an attempt.
struct Upload {
  std::optional<UploadedResults> results;
  std::optional<UploadedCheckpoint> checkpoint;
};

}  // namespace epidis
