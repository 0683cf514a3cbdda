#pragma once

#include <functional>
#include <stdexcept>

namespace epidis {

/// The exit statuses of every EpiDiS program.
enum class ExitStatus { done = 0, failed = 1, bad_input = 2, no_service = 3 };

/// The user asked for something that cannot be done as asked.
struct UsageError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The server cannot be reached or started, or denies access.
struct ServiceError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The server cannot be reached now, but may be later.
struct Unavailable : ServiceError {
  using ServiceError::ServiceError;
};

/// Runs the body of a program. An exception becomes a message on standard error and the exit status that fits it.
[[nodiscard]] int run_program(const char* name, const std::function<ExitStatus()>& body) noexcept;

}  // namespace epidis
