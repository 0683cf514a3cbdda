#pragma once

#include "epidis/worker/v1/worker_service.grpc.pb.h"
#include "server/store/attempt.h"

namespace epidis {

// These read the parts that the first message of a worker's stream announces. They throw `Refusal` unless all arrive.

[[nodiscard]] Upload receive_upload(const worker::v1::Outcome& outcome,
                                    grpc::ServerReader<worker::v1::FinishAttemptRequest>& stream);
[[nodiscard]] UploadedCheckpoint receive_checkpoint(const worker::v1::CheckpointInfo& info,
                                                    grpc::ServerReader<worker::v1::SaveCheckpointRequest>& stream);

/// Throws `Refusal` unless it is a fraction.
void check_progress(double progress);

}  // namespace epidis
