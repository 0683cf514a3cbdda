#include "server/common/stop.h"

#include <semaphore.h>

#include <condition_variable>
#include <csignal>
#include <mutex>
#include <thread>

namespace epidis {
namespace {

sem_t signal_arrived;

// A handler, because sigwait needs the signals blocked in every thread, and OpenBLAS starts threads before main.
std::stop_source install_handlers() {
  sem_init(&signal_arrived, 0, 0);
  const auto handler = [](int) { sem_post(&signal_arrived); };
  std::signal(SIGINT, handler);
  std::signal(SIGTERM, handler);
  // Under nohup a hang-up stays ignored.
  if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) std::signal(SIGHUP, handler);
  std::signal(SIGPIPE, SIG_IGN);

  std::stop_source source;
  std::thread([source]() mutable {
    while (sem_wait(&signal_arrived) != 0) continue;
    source.request_stop();
  }).detach();
  return source;
}

}  // namespace

std::stop_source stop_on_signals() {
  static const std::stop_source source = install_handlers();
  return source;
}

bool sleep_for(std::chrono::milliseconds duration, const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_for(lock, stop, duration, [] { return false; });
  return !stop.stop_requested();
}

void wait_for_stop(const std::stop_token& stop) {
  while (sleep_for(std::chrono::hours(1), stop)) continue;
}

}  // namespace epidis
