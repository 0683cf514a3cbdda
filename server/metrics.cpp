#include "server/metrics.h"

#include <fmt/core.h>
#include <prometheus/counter.h>
#include <prometheus/exposer.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include <thread>

#include "server/api/limits.h"
#include "server/common/errors.h"
#include "server/store/job_store.h"
#include "server/store/notifications.h"
#include "server/store/queue.h"

namespace epidis {
namespace {

using Buckets = prometheus::Histogram::BucketBoundaries;
using Counters = prometheus::Family<prometheus::Counter>;
using Histograms = prometheus::Family<prometheus::Histogram>;

void set_gauge(prometheus::Registry& registry, const std::string& name, const std::string& help, auto value,
               const prometheus::Labels& labels = {}) {
  prometheus::BuildGauge().Name(name).Help(help).Register(registry).Add(labels).Set(static_cast<double>(value));
}

/// Asks the database at each scrape, so that servers that share it agree.
class PresentState : public prometheus::Collectable {
 public:
  explicit PresentState(const MetricSources& sources) : sources_(sources) {}

  [[nodiscard]] std::vector<prometheus::MetricFamily> Collect() const override {
    prometheus::Registry registry;
    set_gauge(registry, "epidis_database_up", "1 if the database answers.", read_database(registry));
    set_gauge(registry, "epidis_workers_idle", "Workers that wait for a job at this server.",
              sources_.notifications.queue_subscribers());
    set_gauge(registry, "epidis_open_streams", "Watches and downloads at this server.", sources_.gate.open_streams());
    set_gauge(registry, "epidis_open_streams_limit", "The most that this server allows.",
              sources_.gate.limits().max_streams);
    set_gauge(registry, "epidis_build_info", "Always 1. The label gives the release.", 1,
              {{"version", EPIDIS_VERSION}});
    return registry.Collect();
  }

 private:
  bool read_database(prometheus::Registry& registry) const {
    try {
      for (const auto& [state, count] : sources_.jobs.count_by_state()) {
        set_gauge(registry, "epidis_jobs", "Stored jobs, by state.", count, {{"state", state}});
      }
      const v1::QueueStatus queue = sources_.queue.status();
      set_gauge(registry, "epidis_queue_depth", "Queued jobs.", queue.queued_jobs());
      set_gauge(registry, "epidis_queue_startable", "Queued jobs that no quota holds back.", queue.startable_jobs());
      set_gauge(registry, "epidis_queue_longest_wait_seconds", "Of the oldest queued job.", queue.longest_wait_s());
      set_gauge(registry, "epidis_workers_busy", "Workers that hold a job.", queue.running_jobs());
      return true;
    } catch (const std::exception&) {
      return false;
    }
  }

  MetricSources sources_;
};

std::unique_ptr<prometheus::Exposer> expose(const Address& address) {
  try {
    return std::make_unique<prometheus::Exposer>(address.host_and_port());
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
  prometheus::Counter& lost_leases =
      counters("epidis_lost_leases_total", "Jobs taken back from silent workers.").Add({});
  prometheus::Counter& internal_errors =
      counters("epidis_internal_errors_total", "Calls that failed by a fault of the server.").Add({});
  Counters& engine_time = counters("epidis_engine_seconds_total", "Engine time of jobs that succeeded, by stage.");
  std::shared_ptr<PresentState> present_state;
  std::unique_ptr<prometheus::Exposer> exposer;
};

Metrics::Metrics(const Address& address, const MetricSources& sources)
    : instruments_(std::make_unique<Instruments>()), host_(address.host) {
  instruments_->present_state = std::make_shared<PresentState>(sources);
  // Prometheus sees no increase in a series that first appears with its first count.
  for (const char* outcome : {"succeeded", "failed", "handed_back", "crashed", "lost"})
    instruments_->attempts.Add({{"outcome", outcome}});
  instruments_->exposer = expose(address);
  instruments_->exposer->RegisterCollectable(instruments_->registry);
  instruments_->exposer->RegisterCollectable(instruments_->present_state);
}

Metrics::~Metrics() {
  // This waits for a scrape in progress, so that none reaches the store later.
  instruments_->exposer->RemoveCollectable(instruments_->present_state);
  // The HTTP server takes up to two seconds to notice a stop, which every `epidis run` would have to wait for.
  std::thread([exposer = std::move(instruments_->exposer)] {}).detach();
}

Address Metrics::address() const {
  return {host_, static_cast<std::uint16_t>(instruments_->exposer->GetListeningPorts().at(0))};
}

void Metrics::call_ended(const std::string& method, const std::string& code, double seconds) {
  instruments_->calls.Add({{"method", method}, {"code", code}}).Increment();
  if (code == "INTERNAL") instruments_->internal_errors.Increment();
  instruments_->call_time.Add({{"method", method}}, Buckets{0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 10})
      .Observe(seconds);
}

void Metrics::certificate_expires(double seconds_since_1970) {
  set_gauge(*instruments_->registry, "epidis_certificate_expiry_timestamp_seconds", "When the TLS certificate ends.",
            seconds_since_1970);
}

void Metrics::jobs_submitted(std::int64_t count) { instruments_->submitted.Increment(static_cast<double>(count)); }

void Metrics::job_first_claimed(double waited_seconds) { instruments_->queue_wait.Observe(waited_seconds); }

void Metrics::attempt_ended(const std::string& outcome) {
  instruments_->attempts.Add({{"outcome", outcome}}).Increment();
  if (outcome == "lost") instruments_->lost_leases.Increment();
}

void Metrics::engine_ran(const std::string& stage, double seconds) {
  instruments_->engine_time.Add({{"stage", stage}}).Increment(seconds);
}

}  // namespace epidis
