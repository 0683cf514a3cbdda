#pragma once

#include <string>

#include "engine/job/job_error.h"
#include "engine/job/text.h"
#include "server/common/errors.h"

namespace epidis::fit {

/// Calls `function`, and turns an `InputError` or a `JobError` from it into a `UsageError` that starts with `place`.
template <typename Function>
auto at_place(const std::string& place, const Function& function) {
  try {
    return function();
  } catch (const InputError& error) {
    throw UsageError(printable(place) + ": " + to_string({"", error.what(), error.suggestion()}));
  } catch (const JobError& error) {
    throw UsageError(printable(place) + ": " + to_string(error.violations().front()));
  }
}

}  // namespace epidis::fit
