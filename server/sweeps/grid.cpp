#include "server/sweeps/grid.h"

#include <fmt/format.h>

#include <set>

#include "engine/crystal/notation.h"
#include "engine/job/schema.h"
#include "engine/job/text.h"
#include "engine/job/with_overrides.h"
#include "server/api/requests.h"
#include "server/api/submission.h"

namespace epidis {
namespace {

constexpr int max_axes = 32;
constexpr double max_sweep_bytes = 256 << 20;

void check_axis(const v1::SweepAxis& axis, const v1::SweepAxis* previous) {
  const std::string name = fmt::format("the axis \"{}\"", printable(axis.key()));
  check_line(axis.key(), "the key of an axis");
  require_argument(!trimmed(axis.key()).empty() && axis.key().find('=') == std::string::npos,
                   name + " does not name a key");
  require_argument(!axis.values().empty(), name + " has no values");
  for (const std::string& value : axis.values()) check_line(value, "a value of " + name);
  if (!axis.with_previous()) return;
  require_argument(previous != nullptr, name + " is the first, so it has none to move with");
  require_argument(axis.values_size() == previous->values_size(),
                   fmt::format("{} has {} values, but the one that it moves with has {}", name, axis.values_size(),
                               previous->values_size()));
}

void check_axes(const v1::SubmitSweepRequest& request) {
  std::set<std::string> keys;
  if (!request.seeds().empty()) keys.insert("seed");
  const v1::SweepAxis* previous = nullptr;
  for (const v1::SweepAxis& axis : request.axes()) {
    check_axis(axis, std::exchange(previous, &axis));
    require_argument(keys.insert(lower_case(trimmed(axis.key()))).second,
                     fmt::format("the sweep varies {} twice", axis.key()));
  }
}

/// A repeated seed would pass for an independent run, and shrink the standard errors.
void check_seeds(const v1::SubmitSweepRequest& request) {
  const Field& field = field_named(request.spec(), "seed");
  std::set<std::int64_t> seen;
  for (const std::int64_t seed : request.seeds()) {
    require_argument(seen.insert(seed).second, fmt::format("the seed {} is given twice", seed));
    try {
      check_range(field, static_cast<double>(seed));
    } catch (const InputError& error) {
      throw bad_job({{"seed", error.what(), error.suggestion()}});
    }
  }
}

void require_small_enough(double bytes) {
  if (bytes <= max_sweep_bytes) return;
  throw Refusal(grpc::RESOURCE_EXHAUSTED,
                "the jobs of the sweep together exceed 256 MiB. Split it, or give fewer points.");
}

/// In floating point, since the product of 32 axes fits no integer.
void check_size(const v1::SubmitSweepRequest& request, std::int64_t max_jobs) {
  require_argument(request.axes_size() <= max_axes, fmt::format("a sweep takes up to {} axes", max_axes));
  double jobs = std::max(1, request.seeds_size());
  for (const v1::SweepAxis& axis : request.axes()) jobs *= axis.with_previous() ? 1 : axis.values_size();
  if (jobs > static_cast<double>(max_jobs)) {
    throw Refusal(grpc::RESOURCE_EXHAUSTED,
                  fmt::format("the sweep has {:.12g} jobs, and the limit is {}. Split it.", jobs, max_jobs));
  }
  require_small_enough(jobs * static_cast<double>(request.spec().ByteSizeLong()));
}

std::vector<std::string> assignments_at(const v1::Sweep& sweep, int point) {
  std::vector<std::string> assignments;
  auto axis = sweep.axes().begin();
  for (const int place : places_at(sweep, point)) {
    assignments.push_back(axis->key() + "=" + axis->values(place));
    ++axis;
  }
  return assignments;
}

v1::JobSpec spec_at(const v1::JobSpec& common, const std::vector<std::string>& assignments) {
  try {
    return accepted_spec(with_overrides(common, assignments));
  } catch (const JobError& error) {
    std::vector<Violation> violations = error.violations();
    if (assignments.empty()) throw bad_job(violations);
    for (Violation& violation : violations) violation.cause += fmt::format(" (at {})", fmt::join(assignments, ", "));
    throw bad_job(violations);
  }
}

/// Tells the jobs of a sweep apart in lists and reports, as far as the length of a name allows.
std::string name_with(const std::string& name, const std::vector<std::string>& settings) {
  constexpr std::size_t max_bytes = 200;
  const std::string whole = settings.empty() ? name : fmt::format("{} ({})", name, fmt::join(settings, ", "));
  return whole.substr(0, valid_utf8_length(whole.substr(0, max_bytes)));
}

void add_point(SweepJobs& jobs, const v1::Sweep& sweep, v1::JobSpec spec, const std::vector<std::string>& assignments) {
  const std::string name = spec.name();
  for (int run = 0; run < jobs_per_point(sweep); ++run) {
    std::vector<std::string> settings = assignments;
    if (!sweep.seeds().empty()) {
      spec.set_seed(sweep.seeds(run));
      settings.push_back(fmt::format("seed={}", spec.seed()));
    }
    spec.set_name(jobs.names.emplace_back(name_with(name, settings)));
    jobs.specs.push_back(spec.SerializeAsString());
  }
}

}  // namespace

v1::Sweep checked_sweep(const v1::SubmitSweepRequest& request, std::int64_t max_jobs) {
  check_size(request, max_jobs);
  check_axes(request);
  check_seeds(request);
  check_line(request.spec().name(), "the name");
  v1::Sweep sweep;
  sweep.set_name(request.spec().has_name() ? request.spec().name() : "Unnamed sweep");
  *sweep.mutable_axes() = request.axes();
  *sweep.mutable_seeds() = request.seeds();
  return sweep;
}

int point_count(const v1::Sweep& sweep) {
  int count = 1;
  for (const v1::SweepAxis& axis : sweep.axes()) count *= axis.with_previous() ? 1 : axis.values_size();
  return count;
}

std::vector<int> places_at(const v1::Sweep& sweep, int point) {
  std::vector<int> places(sweep.axes_size());
  for (int index = sweep.axes_size() - 1; index >= 0; --index) {
    const v1::SweepAxis& axis = sweep.axes(index);
    places[index] = point % axis.values_size();
    if (!axis.with_previous()) point /= axis.values_size();
  }
  return places;
}

SweepJobs jobs_of(const v1::Sweep& sweep, const v1::JobSpec& common, const std::function<void()>& go_on) {
  SweepJobs jobs;
  double bytes = 0;
  for (int point = 0; point < point_count(sweep); ++point) {
    go_on();
    const std::vector<std::string> assignments = assignments_at(sweep, point);
    v1::JobSpec spec = spec_at(common, assignments);
    bytes += static_cast<double>(spec.ByteSizeLong()) * jobs_per_point(sweep);
    require_small_enough(bytes);
    add_point(jobs, sweep, std::move(spec), assignments);
  }
  return jobs;
}

}  // namespace epidis
