#include "engine/job/job_error.h"

#include <utility>

#include "engine/job/text.h"

namespace epidis {
namespace {

std::string one_a_line(const std::vector<Violation>& violations) {
  std::string text;
  for (const Violation& violation : violations) text += (text.empty() ? "" : "\n") + to_string(violation);
  return text;
}

}  // namespace

std::string to_string(const Violation& violation) {
  std::string text = violation.key.empty() ? "" : printable(violation.key) + ": ";
  text += printable(violation.cause) + ".";
  if (!violation.suggestion.empty()) {
    text += " " + printable(violation.suggestion) + (violation.suggestion.ends_with('?') ? "" : ".");
  }
  return text;
}

JobError::JobError(std::vector<Violation> violations)
    : std::runtime_error(one_a_line(violations)), violations_(std::move(violations)) {}

JobError::JobError(const std::string& key, const std::string& cause, const std::string& suggestion)
    : JobError(std::vector<Violation>{{key, cause, suggestion}}) {}

JobError::JobError(std::vector<Violation> violations, const std::string& message)
    : std::runtime_error(message), violations_(std::move(violations)) {}

std::string item_key(const std::string& list, int index) { return list + "." + std::to_string(index + 1); }

}  // namespace epidis
