#pragma once

#include <cstdint>

namespace epidis {

/// For a checkpoint, and for all the result files of a job together.
inline constexpr std::int64_t max_upload_bytes = std::int64_t{1} << 30;

}  // namespace epidis
