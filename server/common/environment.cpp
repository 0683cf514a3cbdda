#include "server/common/environment.h"

#include <unistd.h>

#include <cstdlib>
#include <sstream>

#include "server/common/files.h"

namespace epidis {
namespace {

void add_assignment(Environment& variables, std::string_view line) {
  const std::size_t equals = line.find('=');
  if (equals != std::string_view::npos) variables.emplace(line.substr(0, equals), line.substr(equals + 1));
}

}  // namespace

std::optional<std::string> environment_variable(const char* name) {
  const char* value = std::getenv(name);
  if (value == nullptr || *value == '\0') return std::nullopt;
  return value;
}

Environment current_environment() {
  Environment variables;
  for (char** entry = environ; *entry != nullptr; ++entry) add_assignment(variables, *entry);
  return variables;
}

Environment read_environment_file(const std::filesystem::path& path) {
  std::istringstream lines(read_file(path));
  Environment variables;
  for (std::string line; std::getline(lines, line);) add_assignment(variables, line);
  return variables;
}

void write_environment_file(const std::filesystem::path& path, const Environment& variables) {
  std::ostringstream lines;
  for (const auto& [name, value] : variables) lines << name << '=' << value << '\n';
  AtomicFile file(path, Readers::owner);
  file.append(lines.str());
  file.commit();
}

}  // namespace epidis
