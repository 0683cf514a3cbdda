#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <mutex>
#include <string>

namespace epidis {

/// What one server grants, beside the users' quotas.
struct Limits {
  std::int64_t max_sweep_jobs = 10'000;
  std::int64_t max_streams = 4000;
  std::int64_t max_streams_per_user = 1000;
  double max_calls_per_second = 1000;  ///< For each user.
};

/// Holds each user to the rate of calls and the number of open streams. Safe for any number of threads.
class Gate {
 public:
  using Clock = std::chrono::steady_clock;

  explicit Gate(const Limits& limits) : limits_(limits) {}

  [[nodiscard]] const Limits& limits() const { return limits_; }
  /// Throws `Refusal` if the user is calling too fast.
  void admit(const std::string& user, Clock::time_point now = Clock::now());
  [[nodiscard]] std::int64_t open_streams();

  /// The right to one watch or download. Throws `Refusal` if there is none left.
  class Stream {
   public:
    Stream(Gate& gate, std::string user);
    Stream(const Stream&) = delete;
    Stream& operator=(const Stream&) = delete;
    ~Stream();

   private:
    Gate& gate_;
    std::string user_;
  };

 private:
  struct Use {
    Clock::time_point paid_until;  ///< When the user's calls so far would have ended at the allowed rate.
    std::int64_t streams = 0;
  };

  Limits limits_;
  std::mutex mutex_;
  std::map<std::string, Use> users_;
  std::int64_t streams_ = 0;
};

}  // namespace epidis
