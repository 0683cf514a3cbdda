#pragma once

#include <filesystem>
#include <string>

namespace epidis {

/// The content of a job file, not yet decoded. Throws `LocatedError`.
[[nodiscard]] std::string read_job_bytes(const std::filesystem::path& path);

/// Throws `LocatedError` if a job file may not have so many bytes.
void check_job_size(std::size_t size, const std::filesystem::path& path);

}  // namespace epidis
