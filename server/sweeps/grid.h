#pragma once

/// From a sweep's axes and seeds to its jobs. The functions throw `Refusal`.

#include <functional>
#include <vector>

#include "server/store/sweep_store.h"

namespace epidis {

/// A sweep with the name, the axes and the seeds of the request.
[[nodiscard]] v1::Sweep checked_sweep(const v1::SubmitSweepRequest& request, std::int64_t max_jobs);

[[nodiscard]] int point_count(const v1::Sweep& sweep);
[[nodiscard]] inline int jobs_per_point(const v1::Sweep& sweep) { return std::max(1, sweep.seeds_size()); }
/// The index of the value that each axis has at a point.
[[nodiscard]] std::vector<int> places_at(const v1::Sweep& sweep, int point);

/// Checks every point. `go_on` is called before each, and throws if nobody waits for the answer any more.
[[nodiscard]] SweepJobs jobs_of(const v1::Sweep& sweep, const v1::JobSpec& common, const std::function<void()>& go_on);

}  // namespace epidis
