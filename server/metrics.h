#pragma once

#include <memory>
#include <string>

#include "server/common/address.h"

namespace epidis {

class JobStore;

/// The server's Prometheus metrics, served over HTTP for as long as this lives. Safe for any number of threads.
class Metrics {
 public:
  /// Each scrape counts the jobs in `store`. Throws `ServiceError` if the address cannot be used.
  Metrics(const LoopbackAddress& address, JobStore& store);
  ~Metrics();

  [[nodiscard]] LoopbackAddress address() const;

  void call_ended(const std::string& method, const std::string& code, double seconds);
  void job_submitted();
  void job_first_claimed(double waited_seconds);
  void attempt_ended(const std::string& outcome);
  void engine_ran(const std::string& stage, double seconds);

 private:
  struct Instruments;
  std::unique_ptr<Instruments> instruments_;
  std::string host_;
};

}  // namespace epidis
