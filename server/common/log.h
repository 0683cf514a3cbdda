#pragma once

#include <string_view>

namespace epidis {

/// Each writes one line to standard error, with the time and the process id. The message may hold any bytes.
void log_info(std::string_view message);
void log_warning(std::string_view message);
void log_error(std::string_view message);

}  // namespace epidis
