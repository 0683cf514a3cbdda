#pragma once

#include <memory>
#include <string>

#include "client/local/local_service.h"
#include "epidis/worker/v1/worker_service.pb.h"
#include "server/store/database.h"

namespace epidis::load {

/// A service of its own in a scratch folder, with the settings of `epidis serve` but for the rate of calls.
class Bench {
 public:
  Bench();

  [[nodiscard]] LocalService& service() { return service_; }
  [[nodiscard]] Database& database() { return database_; }
  [[nodiscard]] const std::filesystem::path& folder() const { return scratch_.path; }
  [[nodiscard]] std::string connection_string() const;
  [[nodiscard]] Endpoint new_user(const std::string& name) const;
  /// The most that the server has held so far.
  [[nodiscard]] double peak_server_megabytes() const;

 private:
  struct Scratch {
    Scratch();
    ~Scratch();
    std::filesystem::path path;
  };

  Scratch scratch_;
  LocalService service_;
  Database database_;
};

/// A bare substrate: there is nothing to compute.
[[nodiscard]] v1::JobSpec trivial_job();

/// Makes the calls of a worker, without an engine. Each throws unless the server accepts it.
class IdleHands {
 public:
  explicit IdleHands(Bench& bench);
  ~IdleHands();

  [[nodiscard]] worker::v1::Attempt claim();
  void report(const worker::v1::Attempt& attempt, double progress);
  void succeed(const worker::v1::Attempt& attempt);
  void hand_back(const worker::v1::Attempt& attempt);

 private:
  struct Connection;
  std::unique_ptr<Connection> connection_;
};

struct Throughput {
  double service = 0;  ///< Both in jobs a second.
  double pgbench = 0;
};

/// The two take turns, for `rounds` of `seconds` each.
[[nodiscard]] Throughput measure_throughput(int rounds, int seconds);

}  // namespace epidis::load
