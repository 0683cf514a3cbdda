#include "server/api/uploads.h"

#include "server/api/refusal.h"
#include "server/common/text.h"
#include "server/common/upload_limit.h"

namespace epidis {
namespace {

namespace api = worker::v1;

/// Null if the outcome has none.
const api::Outcome::Success* results_in(const api::Outcome& outcome) {
  if (outcome.has_success()) return &outcome.success();
  if (outcome.failure().has_so_far()) return &outcome.failure().so_far();
  return outcome.wrap_up().has_so_far() ? &outcome.wrap_up().so_far() : nullptr;
}

UploadedCheckpoint announced(const api::CheckpointInfo& info) {
  if (info.size_bytes() > max_upload_bytes) throw Refusal(grpc::RESOURCE_EXHAUSTED, "the checkpoint exceeds 1 GiB");
  require_argument(info.size_bytes() > 0, "a checkpoint cannot be empty");
  check_progress(info.progress());
  return {info, {}};
}

void add_part(UploadedCheckpoint& checkpoint, const api::CheckpointPart& part) {
  require_argument(!part.data().empty() && part.data().size() <= max_chunk_bytes,
                   "a part of a checkpoint needs from 1 byte to 1 MiB of data");
  checkpoint.bytes += part.data();
  require_argument(std::ssize(checkpoint.bytes) <= checkpoint.info.size_bytes(), "the checkpoint exceeds size_bytes");
}

/// A stream that breaks off ends just as a whole one does.
void require_whole(const UploadedCheckpoint& checkpoint) {
  require_argument(std::ssize(checkpoint.bytes) == checkpoint.info.size_bytes(),
                   "the checkpoint falls short of size_bytes");
}

void add_part(ResultFiles& files, const api::FilePart& part) {
  require_argument(is_plain_file_name(part.name()) && part.data().size() <= max_chunk_bytes,
                   "a file part needs a plain name and at most 1 MiB of data");
  files[part.name()] += part.data();
}

Upload announced(const api::Outcome& outcome) {
  Upload upload;
  if (const auto* results = results_in(outcome)) {
    if (results->file_bytes() > max_upload_bytes)
      throw Refusal(grpc::RESOURCE_EXHAUSTED, "the result files exceed 1 GiB");
    upload.results = UploadedResults{results->summary(), results->final_frame(), {}};
  }
  if (outcome.has_checkpoint()) upload.checkpoint = announced(outcome.checkpoint());
  return upload;
}

}  // namespace

Upload receive_upload(const api::Outcome& outcome, grpc::ServerReader<api::FinishAttemptRequest>& stream) {
  Upload upload = announced(outcome);
  if (!upload.results && !upload.checkpoint) return upload;
  std::int64_t bytes_due = upload.results ? results_in(outcome)->file_bytes() : 0;
  for (api::FinishAttemptRequest request; bytes_due >= 0 && stream.Read(&request);) {
    if (request.has_checkpoint_part() && upload.checkpoint) {
      add_part(*upload.checkpoint, request.checkpoint_part());
    } else {
      require_argument(request.has_file_part() && upload.results, "the outcome announces no such part");
      add_part(upload.results->files, request.file_part());
      bytes_due -= std::ssize(request.file_part().data());
    }
  }
  require_argument(bytes_due == 0, "the files do not add up to file_bytes");
  if (upload.checkpoint) require_whole(*upload.checkpoint);
  return upload;
}

UploadedCheckpoint receive_checkpoint(const api::CheckpointInfo& info,
                                      grpc::ServerReader<api::SaveCheckpointRequest>& stream) {
  UploadedCheckpoint checkpoint = announced(info);
  for (api::SaveCheckpointRequest request; stream.Read(&request);) add_part(checkpoint, request.checkpoint_part());
  require_whole(checkpoint);
  return checkpoint;
}

void check_progress(double progress) {
  require_argument(progress >= 0 && progress <= 1, "progress must lie between 0 and 1");
}

}  // namespace epidis
