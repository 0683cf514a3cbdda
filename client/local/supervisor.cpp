#include "client/local/supervisor.h"

#include <algorithm>

#include "server/common/stop.h"

namespace epidis {

using namespace std::chrono_literals;

Supervisor::Supervisor(CrashHandler on_crash)
    : on_crash_(std::move(on_crash)), thread_([this](const std::stop_token& stop) { supervise(stop); }) {}

void Supervisor::adopt(std::unique_ptr<Process> process, Command restart) {
  const std::lock_guard lock(mutex_);
  children_.push_back({std::move(restart), std::move(process)});
}

void Supervisor::supervise(const std::stop_token& stop) {
  while (sleep_for(100ms, stop)) {
    const std::lock_guard lock(mutex_);
    for (Child& child : children_) tend(child);
  }
  // Here and not in a destructor, because the kernel kills the processes that this thread started when it ends.
  stop_all();
}

void Supervisor::tend(Child& child) {
  if (child.process) {
    if (child.process->has_ended()) note_crash(child, child.process->describe_end());
  } else if (Clock::now() >= child.start_time) {
    try {
      child.process = std::make_unique<Process>(child.restart);
    } catch (const std::exception& error) {
      note_crash(child, error.what());
    }
  }
}

void Supervisor::note_crash(Child& child, const std::string& description) {
  constexpr int max_doublings = 7;
  child.streak = Clock::now() - child.start_time < 5s ? child.streak + 1 : 0;
  child.process.reset();
  child.start_time = Clock::now() + 50ms * (1 << std::min(child.streak, max_doublings));
  on_crash_(description, child.streak);
}

void Supervisor::stop_all() {
  const std::lock_guard lock(mutex_);
  while (!children_.empty()) {
    // Copies of one program stop side by side.
    for (Child& child : children_) {
      if (child.process && child.restart.program == children_.back().restart.program) child.process->request_stop();
    }
    children_.pop_back();
  }
}

}  // namespace epidis
