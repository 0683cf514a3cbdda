#include "server/common/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include "server/common/text.h"

namespace epidis {
namespace {

spdlog::logger make_logger() {
  spdlog::logger logger("epidis", std::make_shared<spdlog::sinks::stderr_sink_mt>());
  logger.set_pattern("%Y-%m-%d %H:%M:%S.%e [%P] %l: %v");
  return logger;
}

void write_line(spdlog::level::level_enum level, std::string_view message) {
  static spdlog::logger logger = make_logger();
  const std::string line = escaped(message);
  logger.log(level, spdlog::string_view_t(line));
}

}  // namespace

void log_info(std::string_view message) { write_line(spdlog::level::info, message); }

void log_warning(std::string_view message) { write_line(spdlog::level::warn, message); }

void log_error(std::string_view message) { write_line(spdlog::level::err, message); }

}  // namespace epidis
