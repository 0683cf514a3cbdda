#pragma once

#include <string>
#include <vector>

#include "engine/job/located_error.h"
#include "server/common/errors.h"

namespace epidis {

/// A job file that the client or the server found fault with.
class RefusedJob : public UsageError {
 public:
  explicit RefusedJob(const LocatedError& error, const std::string& preface = "")
      : UsageError(preface + error.what()), violations_(error.located()) {}

  [[nodiscard]] const std::vector<LocatedViolation>& violations() const { return violations_; }

 private:
  std::vector<LocatedViolation> violations_;
};

/// What a command with `--json` prints in place of its result.
void print_failure_as_json(const std::exception& error);

}  // namespace epidis
