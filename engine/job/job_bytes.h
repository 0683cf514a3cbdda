#pragma once

#include <filesystem>
#include <string>

namespace epidis {

/// The content of a job file, not yet decoded. Throws `LocatedError`.
[[nodiscard]] std::string read_job_bytes(const std::filesystem::path& path);

}  // namespace epidis
