#pragma once

#include <string>
#include <string_view>

#include "engine/checkpoint/record.h"

namespace epidis {

struct Checkpoint {
  Record record;
  /// All else that the driver needs to go on bit for bit. Empty if another version of the engine wrote it.
  std::string working_state;
};

[[nodiscard]] std::string write_checkpoint(const Record& record, const std::string& working_state);

/// Throws `CheckpointError` if it is damaged, or in the format of a later release.
[[nodiscard]] Checkpoint read_checkpoint(std::string_view bytes);

}  // namespace epidis
