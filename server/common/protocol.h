#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "epidis/v1/job_service.pb.h"

namespace epidis {

/// Files travel, and are stored, in chunks of at most this size.
inline constexpr std::size_t max_chunk_bytes = 1 << 20;
/// A job is the largest message.
inline constexpr int max_job_bytes = 32 << 20;
/// Leaves room around a job for its defaults and for the message that carries it.
inline constexpr int max_message_bytes = 2 * max_job_bytes;
/// Stands for all users in `JobOptions::shared_with`.
inline constexpr std::string_view everyone = "everyone";
/// How often each side of an idle connection makes sure that the other is still there.
inline constexpr int keepalive_milliseconds = 20'000;

/// The content of each result file, by name.
using ResultFiles = std::map<std::string, std::string>;

/// Never empty: an empty file is one empty chunk, so that it still exists at the other end.
[[nodiscard]] std::vector<std::string_view> split_into_chunks(std::string_view content);

/// "queued", "running" and so on, as the database, the metrics and the commands spell them.
[[nodiscard]] std::string state_name(v1::JobState state);
[[nodiscard]] std::optional<v1::JobState> parse_state(std::string_view name);

[[nodiscard]] constexpr bool has_ended(v1::JobState state) {
  return state == v1::JOB_STATE_SUCCEEDED || state == v1::JOB_STATE_FAILED || state == v1::JOB_STATE_CANCELLED;
}

}  // namespace epidis
