#pragma once

#include <functional>
#include <string>
#include <thread>

namespace epidis {

/// While it lives, a fatal signal such as SIGSEGV is first described to `report`, on a thread of its own.
/// That gets a few seconds, since the process may be too damaged for it. Then the signal takes its course.
/// A process has one at a time.
class CrashReporter {
 public:
  explicit CrashReporter(std::function<void(const std::string& description)> report);
  CrashReporter(const CrashReporter&) = delete;
  CrashReporter& operator=(const CrashReporter&) = delete;
  ~CrashReporter();

 private:
  std::jthread thread_;
};

}  // namespace epidis
