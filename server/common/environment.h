#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>

namespace epidis {

using Environment = std::map<std::string, std::string>;

/// Nothing if the variable is unset or empty.
[[nodiscard]] std::optional<std::string> environment_variable(const char* name);

[[nodiscard]] Environment current_environment();

/// Reads `NAME=value` lines.
[[nodiscard]] Environment read_environment_file(const std::filesystem::path& path);

/// Writes `NAME=value` lines that only the owner can read. The file appears whole or not at all.
void write_environment_file(const std::filesystem::path& path, const Environment& variables);

}  // namespace epidis
