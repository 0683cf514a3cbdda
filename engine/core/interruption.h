#pragma once

#include <exception>
#include <optional>
#include <stop_token>

namespace epidis {

struct Interrupted : std::exception {
  [[nodiscard]] const char* what() const noexcept override { return "the run was stopped"; }
};

/// While it lives, a request on `stop` interrupts the engine's work on all threads. A process has one at a time.
class InterruptOn {
 public:
  explicit InterruptOn(const std::stop_token& stop);
  InterruptOn(const InterruptOn&) = delete;
  InterruptOn& operator=(const InterruptOn&) = delete;
  ~InterruptOn();

 private:
  std::optional<std::stop_callback<void (*)()>> callback_;
};

/// While it lives nothing is interrupted. PETSc cannot clean up after a callback that fails, so its solves need one.
class Uninterrupted {
 public:
  Uninterrupted();
  Uninterrupted(const Uninterrupted&) = delete;
  Uninterrupted& operator=(const Uninterrupted&) = delete;
  ~Uninterrupted();
};

[[nodiscard]] bool interruption_requested();

/// Throws `Interrupted` after such a request. `for_each_index` calls it, and so must any other long loop.
void check_interruption();

}  // namespace epidis
