#pragma once

#include "engine/analysis/results.h"
#include "engine/sample/problem.h"
#include "server/common/protocol.h"
#include "server/worker/provenance.h"

namespace epidis {

/// The files that a user gets. The worker writes them, so that every client gets the same bytes.
/// Throws `std::runtime_error` if a number is not finite.
[[nodiscard]] ResultFiles result_files(const v1::JobSpec& spec, const Problem& problem, const Results& results,
                                       const Provenance& provenance);

}  // namespace epidis
