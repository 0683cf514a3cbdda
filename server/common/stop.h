#pragma once

#include <chrono>
#include <stop_token>

namespace epidis {

/// From the first call on, SIGINT, SIGTERM and SIGHUP request a stop on the returned source instead of ending the
/// process, and SIGPIPE is ignored. Stop callbacks run on an ordinary thread, not in the signal handler.
[[nodiscard]] std::stop_source stop_on_signals();

/// Sleeps, and returns false as soon as a stop is requested.
bool sleep_for(std::chrono::milliseconds duration, const std::stop_token& stop);

void wait_for_stop(const std::stop_token& stop);

}  // namespace epidis
