#pragma once

#include "engine/job/job_error.h"
#include "engine/sample/problem.h"
#include "epidis/v1/job.pb.h"

namespace epidis {

/// The same job with every default filled in. Throws `JobError` if the job is too broken to tell its defaults, which
/// cannot happen once `build_problem` has accepted it.
[[nodiscard]] v1::JobSpec resolve(const v1::JobSpec& spec);

/// Checks everything about a job from any source, resolved or not, and converts it to the engine's units.
/// Throws `JobError`.
[[nodiscard]] Problem build_problem(const v1::JobSpec& spec);

}  // namespace epidis
