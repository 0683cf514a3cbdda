#pragma once

#include <cstdint>
#include <initializer_list>
#include <string_view>
#include <variant>

namespace epidis {

/// A value that a program which reads the log can select by. The name must be a plain word.
struct LogField {
  std::string_view name;
  std::variant<std::int64_t, std::string_view> value;
};

using LogFields = std::initializer_list<LogField>;

/// Each writes one line to standard error, with the time and the process id. The text may hold any bytes.
void log_info(std::string_view message, LogFields fields = {});
void log_warning(std::string_view message, LogFields fields = {});
void log_error(std::string_view message, LogFields fields = {});

enum class LogLevel { info, warning, error };

/// By default all is logged: as text on a terminal, and as a JSON object a line anywhere else.
void set_log_level(LogLevel lowest);
void set_log_as_json(bool as_json);

}  // namespace epidis
