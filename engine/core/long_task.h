#pragma once

#include <atomic>

namespace epidis {

/// Names a piece of work that can take long, while it lives, so that another thread can say what holds up a job.
/// Only the thread that runs the engine may make one.
class LongTask {
 public:
  /// `name` is a literal that follows "busy with", such as "a finite element solve".
  explicit LongTask(const char* name) : outer_(innermost_.exchange(name)) {}
  LongTask(const LongTask&) = delete;
  LongTask& operator=(const LongTask&) = delete;
  ~LongTask() { innermost_ = outer_; }

  /// Null if there is none.
  [[nodiscard]] static const char* current() { return innermost_; }

 private:
  static inline std::atomic<const char*> innermost_ = nullptr;
  const char* outer_;
};

}  // namespace epidis
