#include "server/common/log.h"

#include <absl/strings/str_replace.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <unistd.h>

#include <atomic>

#include "server/common/text.h"

namespace epidis {
namespace {

std::atomic<LogLevel> lowest_level = LogLevel::info;
std::atomic<bool> writes_json = isatty(STDERR_FILENO) == 0;

spdlog::logger make_logger(const std::string& pattern, spdlog::pattern_time_type clock) {
  spdlog::logger logger("epidis", std::make_shared<spdlog::sinks::stderr_sink_mt>());
  logger.set_pattern(pattern, clock);
  return logger;
}

struct JsonValue {
  std::string operator()(std::int64_t number) const { return std::to_string(number); }
  std::string operator()(std::string_view text) const {
    return '"' + absl::StrReplaceAll(escaped(text), {{"\\", "\\\\"}, {"\"", "\\\""}}) + '"';
  }
};

void write_line(spdlog::level::level_enum level, std::string_view message, LogFields fields) {
  static spdlog::logger text = make_logger("%Y-%m-%d %H:%M:%S.%e [%P] %l: %v", spdlog::pattern_time_type::local);
  static spdlog::logger json = make_logger(R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l","pid":%P,"message":%v})",
                                           spdlog::pattern_time_type::utc);
  const bool as_json = writes_json;
  std::string line = as_json ? JsonValue{}(message) : escaped(message);
  for (const auto& [name, value] : fields) {
    line.append(as_json ? ",\"" : " ")
        .append(name)
        .append(as_json ? "\":" : "=")
        .append(std::visit(JsonValue{}, value));
  }
  (as_json ? json : text).log(level, spdlog::string_view_t(line));
}

}  // namespace

void log_info(std::string_view message, LogFields fields) {
  if (lowest_level == LogLevel::info) write_line(spdlog::level::info, message, fields);
}

void log_warning(std::string_view message, LogFields fields) {
  if (lowest_level != LogLevel::error) write_line(spdlog::level::warn, message, fields);
}

void log_error(std::string_view message, LogFields fields) { write_line(spdlog::level::err, message, fields); }

void set_log_level(LogLevel lowest) { lowest_level = lowest; }

void set_log_as_json(bool as_json) { writes_json = as_json; }

}  // namespace epidis
