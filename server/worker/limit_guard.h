#pragma once

#include <chrono>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

namespace epidis {

/// Zero means no limit.
struct RunLimits {
  double seconds = 0;
  double seconds_used = 0;  ///< By earlier attempts.
  std::int64_t memory_bytes = 0;
};

/// Watches the time since its making, and the memory that the process has taken since, from a thread of its own.
class LimitGuard {
 public:
  /// Requests a stop on `work` once a limit is passed.
  LimitGuard(const RunLimits& limits, std::stop_source work);

  /// Why it requested the stop, if it did.
  [[nodiscard]] std::optional<std::string> breach() const;

 private:
  void watch(const std::stop_token& stop);
  [[nodiscard]] std::optional<std::string> measure() const;

  RunLimits limits_;
  std::stop_source work_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::int64_t memory_at_start_ = 0;
  mutable std::mutex mutex_;
  std::optional<std::string> breach_;
  std::jthread thread_;
};

/// The engine keeps the memory that it frees, for speed. This gives it back to the system.
void release_free_memory();

}  // namespace epidis
