/// Usage: epidis-load [--short]
/// Measures the service on loopback, each part on a database of its own, and prints a table in Markdown.

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <future>
#include <iostream>

#include "client/api/job_client.h"
#include "server/common/errors.h"
#include "tests/load/bench.h"

namespace epidis::load {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

struct Sizes {
  int starts;
  int calls;
  int many_jobs;
  int watchers;
  int rounds;
  int seconds;
};

constexpr Sizes full{100, 200, 100'000, 500, 3, 4};
constexpr Sizes short_form{3, 3, 2000, 20, 1, 1};

double milliseconds_since(Clock::time_point start) {
  return std::chrono::duration<double, std::milli>(Clock::now() - start).count();
}

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

void print_row(const std::string& what, const std::string& measured, const std::string& target) {
  std::cout << fmt::format("| {} | {} | {} |\n", what, measured, target) << std::flush;
}

/// Until the client hears that a real worker has the job, which includes opening the watch.
void submit_to_start(const Sizes& sizes) {
  Bench bench;
  bench.service().start_workers(1);
  JobClient client(bench.new_user("alice"));
  const v1::JobSpec spec = trivial_job();
  std::vector<double> times;
  while (std::ssize(times) < sizes.starts) {
    do std::this_thread::sleep_for(20ms);
    while (client.queue().idle_workers() == 0);
    const Clock::time_point start = Clock::now();
    const auto ended = client.watch(client.submit(spec, ""), [&](const v1::JobEvent& event) {
      if (event.number() == 2) times.push_back(milliseconds_since(start));
    });
    if (ended.value().state() != v1::JOB_STATE_SUCCEEDED) throw std::runtime_error("a job failed: " + ended->reason());
  }
  print_row("Submit to start with an idle worker, median", fmt::format("{:.1f} ms", median(times)), "20 ms");
}

/// Ten users own the jobs in turn, and a fifth of each user's are queued. Both tables have enough of each kind of job
/// to fill a page. The label "rare" is on twenty of the oldest, where a search from the newest would find it last.
constexpr const char* fill_statement = R"(
  WITH made AS (
    INSERT INTO jobs (name, owner, state, end_time, labels, shared_with)
    SELECT 'job ' || n, 'user' || n % 10, CASE WHEN n % 50 < 10 THEN 'queued' ELSE 'succeeded' END::job_state,
           CASE WHEN n % 50 >= 10 THEN now() END,
           ARRAY['wafer=' || n % 7] || CASE WHEN n <= 200 AND n % 10 = 0 THEN '{rare=yes}' ELSE '{}'::text[] END,
           CASE WHEN n % 100 = 1 THEN '{user0}' ELSE '{}'::text[] END
    FROM generate_series(1, $1::integer) n RETURNING id)
  INSERT INTO job_specs SELECT id, $2 FROM made)";

class FilledBench {
 public:
  explicit FilledBench(int jobs)
      : user_(bench_.new_user("user0")), admin_(bench_.service().client_endpoint()), worker_(bench_) {
    bench_.database().query("INSERT INTO users (name) SELECT 'user' || generate_series(1, 9)");
    bench_.database().query(fill_statement, {jobs, Bytes{trivial_job().SerializeAsString()}});
    // As autovacuum would have by then.
    bench_.database().query("VACUUM ANALYZE");
  }

  double time_claim() {
    const Clock::time_point start = Clock::now();
    const worker::v1::Attempt attempt = worker_.claim();
    const double time = milliseconds_since(start);
    worker_.hand_back(attempt);
    return time;
  }

  double time_list(const v1::ListJobsRequest& request, bool as_admin, int size) {
    const Clock::time_point start = Clock::now();
    if (std::ssize((as_admin ? admin_ : user_).search(request, size)) != size)
      throw std::runtime_error("a page is not full");
    return milliseconds_since(start);
  }

 private:
  Bench bench_;
  JobClient user_;
  JobClient admin_;
  IdleHands worker_;
};

void growth(const Sizes& sizes) {
  FilledBench few(1000), many(sizes.many_jobs);
  const auto compare = [&](const std::string& what, const std::function<double(FilledBench&)>& time) {
    std::vector<double> with_few, with_many;
    while (std::ssize(with_few) < sizes.calls) with_few.push_back(time(few)), with_many.push_back(time(many));
    print_row(fmt::format("{}, with 1000 and {} jobs", what, sizes.many_jobs),
              fmt::format("{:.2f} ms, {:.2f} ms: {:.2f} times", median(with_few), median(with_many),
                          median(with_many) / median(with_few)),
              "2 times");
  };
  v1::ListJobsRequest all, queued, succeeded, common, rare;
  queued.add_states(v1::JOB_STATE_QUEUED);
  succeeded.add_states(v1::JOB_STATE_SUCCEEDED);
  (*common.mutable_filter()->mutable_labels())["wafer"] = "3";
  (*rare.mutable_filter()->mutable_labels())["rare"] = "yes";
  compare("Claim", &FilledBench::time_claim);
  compare("List 100 as an admin", [&](FilledBench& bench) { return bench.time_list(all, true, 100); });
  compare("List 100 as a user", [&](FilledBench& bench) { return bench.time_list(all, false, 100); });
  compare("List 20 that succeeded", [&](FilledBench& bench) { return bench.time_list(succeeded, false, 20); });
  compare("List 20 that are queued", [&](FilledBench& bench) { return bench.time_list(queued, false, 20); });
  compare("List 10 by a common label", [&](FilledBench& bench) { return bench.time_list(common, false, 10); });
  compare("List 20 by a rare label", [&](FilledBench& bench) { return bench.time_list(rare, false, 20); });
}

/// Each has a connection of its own, and must get every event.
void watchers(const Sizes& sizes) {
  constexpr int jobs = 10, reports = 20;
  Bench bench;
  const Endpoint user = bench.new_user("alice");
  IdleHands worker(bench);
  std::vector<v1::Job> submitted(jobs);
  for (v1::Job& job : submitted) job = JobClient(user).submit(trivial_job(), "");
  std::atomic<int> events = 0;
  std::vector<std::future<void>> watches(sizes.watchers);
  for (int index = 0; index < sizes.watchers; ++index) {
    watches[index] = std::async(std::launch::async, [&, index] {
      static_cast<void>(
          JobClient(user).watch(submitted[index % jobs], [&](const v1::JobEvent& /*event*/) { ++events; }));
    });
    for (const auto deadline = Clock::now() + 10s; events <= index && Clock::now() < deadline;)
      std::this_thread::sleep_for(1ms);
  }
  std::vector<worker::v1::Attempt> attempts(jobs);
  for (auto& attempt : attempts) attempt = worker.claim();
  for (int report = 0; report < reports; ++report) {
    for (const auto& attempt : attempts) worker.report(attempt, report / double{reports});
    std::this_thread::sleep_for(50ms);
  }
  for (const auto& attempt : attempts) worker.succeed(attempt);
  for (std::future<void>& watch : watches) watch.get();
  if (events != sizes.watchers * (reports + 3)) throw std::runtime_error("the watchers missed events");
  print_row(fmt::format("Peak memory of the server with {} watchers", sizes.watchers),
            fmt::format("{:.0f} MB", bench.peak_server_megabytes()), "500 MB");
}

ExitStatus measure(const std::vector<std::string>& arguments) {
  if (!arguments.empty() && arguments != std::vector<std::string>{"--short"})
    throw UsageError("usage: epidis-load [--short]");
  const Sizes& sizes = arguments.empty() ? full : short_form;
  std::cout << "| | Measured | Target |\n|---|---|---|\n";
  submit_to_start(sizes);
  growth(sizes);
  watchers(sizes);
  const auto [service, pgbench] = measure_throughput(sizes.rounds, sizes.seconds);
  print_row("Trivial jobs a second, and those of pgbench",
            fmt::format("{:.0f}, {:.0f}: {:.2f} times", service, pgbench, service / pgbench), "at least 0.5 times");
  return ExitStatus::done;
}

}  // namespace
}  // namespace epidis::load

int main(int argc, char** argv) {
  return epidis::run_program("epidis-load", [&] { return epidis::load::measure({argv + 1, argv + argc}); });
}
