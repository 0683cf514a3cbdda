#pragma once

#include <filesystem>

#include "client/api/job_client.h"

namespace epidis {

/// Creates the folder, and proves that it takes files. Throws `UsageError`.
void prepare_output(const std::filesystem::path& folder);

/// Throws `std::runtime_error` with the reason if the job failed or was cancelled, and `UsageError` if it goes on.
void require_success(const v1::Job& job);

/// Prints the headline numbers.
void print_summary(const v1::Job& job, const v1::Summary& summary);

/// Writes the files and says where they are. They replace those of an earlier run only once all have arrived.
void download(JobClient& client, const v1::Job& job, const v1::JobResults& results,
              const std::filesystem::path& folder);

}  // namespace epidis
