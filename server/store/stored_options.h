#pragma once

/// `JobOptions` in the six columns that the tables of jobs and of sweeps both have.

#include <stdexcept>
#include <string>
#include <vector>

#include "epidis/v1/job_service.pb.h"
#include "server/store/database.h"

namespace epidis {

/// The most labels of a job, and the most users that it is shared with.
inline constexpr int max_option_entries = 64;

struct TooManyOptions : std::runtime_error {
  TooManyOptions()
      : std::runtime_error("a job takes up to " + std::to_string(max_option_entries) +
                           " labels, and is shared with at most as many users") {}
};

/// The columns that `stored_options` reads.
[[nodiscard]] std::string options_selection();
[[nodiscard]] v1::JobOptions stored_options(const Row& row);

/// $1 to $6 for labels, shared_with, priority, time_limit_seconds, memory_limit_bytes and keep, and then `others`.
[[nodiscard]] std::vector<Parameter> after_options(const v1::JobOptions& options, const std::vector<Parameter>& others);

[[nodiscard]] Texts label_texts(const google::protobuf::Map<std::string, std::string>& labels);

/// Changes the rows of `table` whose `column` is `id`. Throws `TooManyOptions`.
void change_options(Transaction& transaction, const std::string& table, const std::string& column, std::int64_t id,
                    const v1::OptionsChange& change);

}  // namespace epidis
