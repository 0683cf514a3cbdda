#include "server/common/protocol.h"

#include <absl/strings/ascii.h>

namespace epidis {
namespace {

const std::string state_prefix = "JOB_STATE_";

}  // namespace

std::vector<std::string_view> split_into_chunks(std::string_view content) {
  std::vector<std::string_view> chunks;
  do {
    chunks.push_back(content.substr(0, max_chunk_bytes));
    content.remove_prefix(chunks.back().size());
  } while (!content.empty());
  return chunks;
}

std::string state_name(v1::JobState state) {
  if (!v1::JobState_IsValid(state)) return "unknown";
  return absl::AsciiStrToLower(v1::JobState_Name(state).substr(state_prefix.size()));
}

std::optional<v1::JobState> parse_state(std::string_view name) {
  v1::JobState state{};
  const bool known = v1::JobState_Parse(state_prefix + absl::AsciiStrToUpper(std::string(name)), &state);
  if (!known || state == v1::JOB_STATE_UNSPECIFIED) return std::nullopt;
  return state;
}

}  // namespace epidis
