#include "client/fit/job_runner.h"

#include <fmt/core.h>

#include "engine/job/job_error.h"
#include "server/common/errors.h"

namespace epidis::fit {

std::vector<Outputs> JobRunner::run(const std::vector<v1::JobSpec>& jobs) {
  std::vector<std::string> keys;
  std::vector<std::pair<std::string, const v1::JobSpec*>> fresh;
  for (const v1::JobSpec& job : jobs) {
    const std::string& key = keys.emplace_back(JobArchive::key_of(job));
    if (!seen_.insert(key).second) continue;
    if (archive_.find(key)) {
      ++counts_.reused;
    } else {
      fresh.emplace_back(key, &job);
    }
  }
  run_new(fresh);
  std::vector<Outputs> outputs;
  outputs.reserve(keys.size());
  for (const std::string& key : keys) {
    outputs.push_back(failures_.contains(key) ? Outputs{{}, {}, {}, failures_.at(key)} : archive_.find(key).value());
  }
  return outputs;
}

void JobRunner::run_new(const std::vector<std::pair<std::string, const v1::JobSpec*>>& fresh) {
  // Enough to keep a laboratory's workers busy, without filling its queue.
  constexpr std::size_t most_pending = 64;
  counts_.waiting = static_cast<int>(fresh.size());
  if (!fresh.empty()) options_.on_progress(counts_);
  for (const auto& [key, spec] : fresh) {
    if (pending_.size() == most_pending) collect_oldest();
    while (!submit(key, *spec)) collect_oldest();
  }
  while (!pending_.empty()) collect_oldest();
}

// The request id finds the job that a killed command left on the server, so that its work is not lost.
bool JobRunner::submit(const std::string& key, const v1::JobSpec& spec) {
  if (options_.stop.stop_requested()) give_up("interrupted");
  v1::JobOptions job_options;
  (*job_options.mutable_labels())[options_.label] = archive_.id();
  try {
    v1::Job job;
    for (int turn = 0; turn == 0 || job.state() == v1::JOB_STATE_CANCELLED || job.state() == v1::JOB_STATE_FAILED;
         ++turn) {
      job = client_.submit(spec, fmt::format("{}-{}-{}", archive_.id(), key, turn), job_options);
    }
    pending_.push_back({key, std::move(job)});
  } catch (const JobError& error) {
    failures_[key] = to_string(error.violations().front());
    count_ended();
  } catch (const UsageError&) {
    if (pending_.empty()) throw;
    return false;
  }
  return true;
}

void JobRunner::collect_oldest() {
  const auto [key, job] = pending_.front();
  const std::optional<v1::Job> ended = client_.watch(
      job, [](const v1::JobEvent&) {}, options_.stop);
  if (!ended) give_up("interrupted");
  if (ended->state() == v1::JOB_STATE_CANCELLED) give_up(fmt::format("job {} was cancelled", job.id()));
  if (ended->state() == v1::JOB_STATE_SUCCEEDED) {
    keep(key, job.id());
  } else {
    failures_[key] = fmt::format("job {} failed: {}", job.id(), ended->reason());
  }
  pending_.pop_front();
  count_ended();
}

void JobRunner::keep(const std::string& key, const std::string& job_id) {
  std::string summary, history;
  client_.read_file(job_id, "summary.json", [&](std::string_view data) { summary += data; });
  client_.read_file(job_id, "history.csv", [&](std::string_view data) { history += data; });
  archive_.store(key, summary, history);
  if (options_.remove_jobs) client_.remove(job_id);
}

void JobRunner::count_ended() {
  ++counts_.run;
  --counts_.waiting;
  options_.on_progress(counts_);
}

void JobRunner::give_up(const std::string& reason) {
  for (const auto& [key, job] : pending_) {
    if (client_.cancel(job.id()).state() == v1::JOB_STATE_SUCCEEDED) keep(key, job.id());
  }
  throw std::runtime_error(reason);
}

}  // namespace epidis::fit
