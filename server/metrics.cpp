#include "server/metrics.h"

#include <fmt/core.h>
#include <prometheus/counter.h>
#include <prometheus/exposer.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include <thread>

#include "server/common/errors.h"
#include "server/store/job_store.h"

namespace epidis {
namespace {

using Buckets = prometheus::Histogram::BucketBoundaries;
using Counters = prometheus::Family<prometheus::Counter>;
using Histograms = prometheus::Family<prometheus::Histogram>;

/// Asks the database at each scrape, so that servers that share it agree.
class StoredJobs : public prometheus::Collectable {
 public:
  explicit StoredJobs(JobStore& store) : store_(store) {}

  [[nodiscard]] std::vector<prometheus::MetricFamily> Collect() const override {
    prometheus::Registry registry;
    auto& jobs = prometheus::BuildGauge().Name("epidis_jobs").Help("Stored jobs, by state.").Register(registry);
    auto& up =
        prometheus::BuildGauge().Name("epidis_database_up").Help("1 if the database answers.").Register(registry);
    try {
      for (const auto& [state, count] : store_.count_by_state()) {
        jobs.Add({{"state", state}}).Set(static_cast<double>(count));
      }
      up.Add({}).Set(1);
    } catch (const std::exception&) {
      up.Add({}).Set(0);
    }
    return registry.Collect();
  }

 private:
  JobStore& store_;
};

std::unique_ptr<prometheus::Exposer> expose(const LoopbackAddress& address) {
  try {
    return std::make_unique<prometheus::Exposer>(address.to_string());
  } catch (const std::exception&) {
    throw ServiceError(fmt::format("cannot serve metrics on {}. Is the port in use?", address.to_string()));
  }
}

}  // namespace

struct Metrics::Instruments {
  Counters& counters(const std::string& name, const std::string& help) const {
    return prometheus::BuildCounter().Name(name).Help(help).Register(*registry);
  }
  Histograms& histograms(const std::string& name, const std::string& help) const {
    return prometheus::BuildHistogram().Name(name).Help(help).Register(*registry);
  }

  std::shared_ptr<prometheus::Registry> registry = std::make_shared<prometheus::Registry>();
  Counters& calls = counters("epidis_calls_total", "Calls answered, by method and status code.");
  Histograms& call_time = histograms("epidis_call_duration_seconds", "Length of a call, waiting included, by method.");
  prometheus::Counter& submitted = counters("epidis_jobs_submitted_total", "Jobs accepted.").Add({});
  prometheus::Histogram& queue_wait = histograms("epidis_queue_wait_seconds", "From submission to the first claim.")
                                          .Add({}, Buckets{0.01, 0.1, 1, 10, 60, 600, 3600, 86400});
  Counters& attempts = counters("epidis_attempts_total", "Attempts that their worker ended or lost, by outcome.");
  Counters& engine_time = counters("epidis_engine_seconds_total", "Engine time of jobs that succeeded, by stage.");
  std::shared_ptr<StoredJobs> stored_jobs;
  std::unique_ptr<prometheus::Exposer> exposer;
};

Metrics::Metrics(const LoopbackAddress& address, JobStore& store)
    : instruments_(std::make_unique<Instruments>()), host_(address.host) {
  instruments_->stored_jobs = std::make_shared<StoredJobs>(store);
  instruments_->exposer = expose(address);
  instruments_->exposer->RegisterCollectable(instruments_->registry);
  instruments_->exposer->RegisterCollectable(instruments_->stored_jobs);
}

Metrics::~Metrics() {
  // This waits for a scrape in progress, so that none reaches the store later.
  instruments_->exposer->RemoveCollectable(instruments_->stored_jobs);
  // The HTTP server takes up to two seconds to notice a stop, which every `epidis run` would have to wait for.
  std::thread([exposer = std::move(instruments_->exposer)] {}).detach();
}

LoopbackAddress Metrics::address() const {
  return {host_, static_cast<std::uint16_t>(instruments_->exposer->GetListeningPorts().at(0))};
}

void Metrics::call_ended(const std::string& method, const std::string& code, double seconds) {
  instruments_->calls.Add({{"method", method}, {"code", code}}).Increment();
  instruments_->call_time.Add({{"method", method}}, Buckets{0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 10})
      .Observe(seconds);
}

void Metrics::job_submitted() { instruments_->submitted.Increment(); }

void Metrics::job_first_claimed(double waited_seconds) { instruments_->queue_wait.Observe(waited_seconds); }

void Metrics::attempt_ended(const std::string& outcome) {
  instruments_->attempts.Add({{"outcome", outcome}}).Increment();
}

void Metrics::engine_ran(const std::string& stage, double seconds) {
  instruments_->engine_time.Add({{"stage", stage}}).Increment(seconds);
}

}  // namespace epidis
