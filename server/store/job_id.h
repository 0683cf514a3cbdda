#pragma once

#include <cstdint>

namespace epidis {

/// Grows with each job that is submitted.
using JobId = std::int64_t;
/// Counted apart from jobs.
using SweepId = std::int64_t;

}  // namespace epidis
