#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "client/local/process.h"

namespace epidis {

/// Starts again each process that ends, and finally stops them all, last first.
class Supervisor {
 public:
  /// Called on the supervisor's thread. `streak` counts the ends in a row that came soon after a start.
  using CrashHandler = std::function<void(const std::string& description, int streak)>;

  explicit Supervisor(CrashHandler on_crash);

  /// `restart` is the command for every later start.
  void adopt(std::unique_ptr<Process> process, Command restart);

 private:
  using Clock = std::chrono::steady_clock;

  struct Child {
    Command restart;
    std::unique_ptr<Process> process;  ///< Null while it waits for `start_time`.
    Clock::time_point start_time = Clock::now();
    int streak = 0;
  };

  void supervise(const std::stop_token& stop);
  void tend(Child& child);
  void note_crash(Child& child, const std::string& description);
  void stop_all();

  CrashHandler on_crash_;
  std::mutex mutex_;
  std::vector<Child> children_;
  std::jthread thread_;
};

}  // namespace epidis
