#pragma once

#include <memory>
#include <string>

#include "server/common/address.h"

namespace epidis {

class Gate;
class JobStore;
class Notifications;
class Queue;

/// What each scrape reads.
struct MetricSources {
  JobStore& jobs;
  Queue& queue;
  Notifications& notifications;
  Gate& gate;
};

/// The server's Prometheus metrics, served over HTTP for as long as this lives. Safe for any number of threads.
class Metrics {
 public:
  /// Throws `ServiceError` if the address cannot be used.
  Metrics(const Address& address, const MetricSources& sources);
  ~Metrics();

  [[nodiscard]] Address address() const;

  void call_ended(const std::string& method, const std::string& code, double seconds);
  void certificate_expires(double seconds_since_1970);
  void jobs_submitted(std::int64_t count);
  void job_first_claimed(double waited_seconds);
  void attempt_ended(const std::string& outcome);
  void engine_ran(const std::string& stage, double seconds);

 private:
  struct Instruments;
  std::unique_ptr<Instruments> instruments_;
  std::string host_;
};

}  // namespace epidis
