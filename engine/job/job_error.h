#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <vector>

#include "engine/crystal/input_error.h"

namespace epidis {

/// One thing wrong with a job.
struct Violation {
  std::string key;         ///< As `--set` takes it, counting from 1: `step.1.rate`. Empty for the job as a whole.
  std::string cause;       ///< A clause without a full stop.
  std::string suggestion;  ///< A sentence without a full stop. May be empty.
};

/// A check stops collecting violations once it has this many.
inline constexpr std::size_t max_violations = 20;

/// "key: cause. Suggestion."
[[nodiscard]] std::string to_string(const Violation& violation);

/// A job that cannot run. `what()` is fit to show to the user, with one violation a line.
class JobError : public std::runtime_error {
 public:
  explicit JobError(std::vector<Violation> violations);
  JobError(const std::string& key, const std::string& cause, const std::string& suggestion);
  /// With a message of the caller's own, such as one that names the file and line.
  JobError(std::vector<Violation> violations, const std::string& message);

  /// Never empty.
  [[nodiscard]] const std::vector<Violation>& violations() const { return violations_; }

 private:
  std::vector<Violation> violations_;
};

/// Calls `function`, and blames `key` for an `InputError` from it.
template <typename Function>
auto at_key(const std::string& key, const Function& function) {
  try {
    return function();
  } catch (const InputError& error) {
    throw JobError(key, error.what(), error.suggestion());
  }
}

/// The key of an entry of a list, from its index in the message: ("step", 0) gives "step.1".
[[nodiscard]] std::string item_key(const std::string& list, int index);

}  // namespace epidis
