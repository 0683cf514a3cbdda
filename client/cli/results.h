#pragma once

#include <filesystem>

#include "client/api/job_client.h"
#include "client/cli/commands.h"
#include "client/cli/json.h"

namespace epidis {

/// Creates the folder, and proves that it takes files. Throws `UsageError`.
void prepare_output(const std::filesystem::path& folder);

/// Throws `std::runtime_error` with the reason if the job failed or was cancelled, and `UsageError` if it goes on.
void require_success(const v1::Job& job);

/// Prints the headline numbers.
void print_summary(const v1::Job& job, const v1::Summary& summary);

/// A job that succeeded, with the content of its summary.json.
[[nodiscard]] Json finished_job_json(JobClient& client, const v1::Job& job);

/// Writes the files, and prints nothing.
void fetch_results(JobClient& client, const v1::Job& job, const std::filesystem::path& folder);

/// Writes the files of a job that was cancelled or has failed, or says why there are none. Does nothing for another.
void fetch_frames_so_far(JobClient& client, const v1::Job& job, const std::filesystem::path& folder);

/// Prints the headline numbers, writes the files and says where they are. They replace those of an earlier run only
/// once all have arrived.
void deliver_results(JobClient& client, const v1::Job& job, const std::filesystem::path& folder, Format format);

}  // namespace epidis
