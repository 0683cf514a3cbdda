#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/job/job_error.h"

namespace epidis {

struct JobFile;

struct LocatedViolation {
  std::string source;       ///< The name of the file, or "--set".
  std::optional<int> line;  ///< None if the violation is of the file as a whole.
  Violation violation;
};

/// A `JobError` whose message names the file and the line, and which keeps them apart for programs.
class LocatedError : public JobError {
 public:
  LocatedError(const JobFile& file, const std::vector<Violation>& violations);

  [[nodiscard]] const std::vector<LocatedViolation>& located() const { return located_; }

 private:
  std::vector<LocatedViolation> located_;
};

}  // namespace epidis
