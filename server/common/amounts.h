#pragma once

/// Lengths of time and sizes of memory, as options and the server's configuration give them.

#include <cstdint>
#include <string>
#include <string_view>

namespace epidis {

/// Seconds, from "90 s", "30min", "1.5 h" or "7 d". Throws `UsageError`, naming `source`, unless it is positive.
[[nodiscard]] double parse_duration(std::string_view text, std::string_view source);

/// Bytes, from "500 MB" or "16 GiB". "16G" is binary, as in Slurm. Throws as `parse_duration` does.
[[nodiscard]] std::int64_t parse_size(std::string_view text, std::string_view source);

/// "0.25 s", "42 s", "9 min 5 s", "3 h 20 min" or "2 d 4 h".
[[nodiscard]] std::string format_duration(double seconds);

/// "512 B", "1.5 MiB" or "16 GiB".
[[nodiscard]] std::string format_size(std::int64_t bytes);

}  // namespace epidis
