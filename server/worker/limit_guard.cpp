#include "server/worker/limit_guard.h"

#include <fmt/core.h>
#include <malloc.h>
#include <unistd.h>

#include <fstream>

#include "server/common/stop.h"
#include "server/worker/pace.h"

namespace epidis {
namespace {

/// Resident, and not backed by a file as the libraries are.
std::int64_t private_memory() {
  std::int64_t mapped = 0, resident = 0, shared = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident >> shared;
  return (resident - shared) * sysconf(_SC_PAGESIZE);
}

}  // namespace

LimitGuard::LimitGuard(const RunLimits& limits, std::stop_source work) : limits_(limits), work_(std::move(work)) {
  if (limits.memory_bytes > 0) {
    release_free_memory();
    memory_at_start_ = private_memory();
  }
  if (limits.seconds > 0 || limits.memory_bytes > 0) {
    thread_ = std::jthread([this](const std::stop_token& stop) { watch(stop); });
  }
}

std::optional<std::string> LimitGuard::breach() const {
  const std::lock_guard lock(mutex_);
  return breach_;
}

void LimitGuard::watch(const std::stop_token& stop) {
  do {
    if (auto found = measure()) {
      const std::lock_guard lock(mutex_);
      breach_ = std::move(found);
      work_.request_stop();
      return;
    }
  } while (sleep_for(std::chrono::milliseconds(25), stop));
}

std::optional<std::string> LimitGuard::measure() const {
  const Seconds elapsed = std::chrono::steady_clock::now() - start_;
  if (limits_.seconds > 0 && limits_.seconds_used + elapsed.count() >= limits_.seconds) {
    return fmt::format("it reached its time limit of {:g} s", limits_.seconds);
  }
  if (limits_.memory_bytes > 0 && private_memory() - memory_at_start_ > limits_.memory_bytes) {
    constexpr double mebibyte = 1 << 20;
    return fmt::format("it needs more than its memory limit of {:g} MiB",
                       static_cast<double>(limits_.memory_bytes) / mebibyte);
  }
  return std::nullopt;
}

void release_free_memory() { malloc_trim(0); }

}  // namespace epidis
