#pragma once

#include <optional>
#include <string>

#include "server/store/attempt.h"
#include "server/store/database.h"

namespace epidis {

/// Replaces the checkpoint of a job. Returns false, and changes nothing, unless the attempt still holds that job.
/// It locks the job only at its end, so a large checkpoint holds up neither renewals nor a cancellation.
[[nodiscard]] bool replace_checkpoint(Transaction& transaction, const Attempt& attempt,
                                      const UploadedCheckpoint& checkpoint);

/// The chunk that starts at `offset`, which is empty past the end. Nothing unless the attempt holds the job or its
/// wrap-up.
[[nodiscard]] std::optional<std::string> read_checkpoint_chunk(Database& database, const Attempt& attempt,
                                                               std::int64_t offset);

[[nodiscard]] bool has_checkpoint(Database& database, JobId job);

}  // namespace epidis
