#pragma once

#include <sys/types.h>

#include <chrono>
#include <csignal>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "server/common/environment.h"

namespace epidis {

struct Account {
  uid_t user = 0;
  gid_t group = 0;
};

/// How to start a program, and how to end it.
struct Command {
  std::filesystem::path program;
  std::vector<std::string> arguments;
  Environment environment;
  std::filesystem::path log;                    ///< Standard error is appended to it.
  std::optional<std::filesystem::path> output;  ///< Takes standard output, which otherwise goes to the log.
  std::optional<Account> account;               ///< Only root can set it. The program then starts in `/`.
  std::vector<int> inherited;                   ///< Descriptors that stay open, under the same numbers.
  int stop_signal = SIGTERM;
  std::chrono::seconds grace{5};  ///< Between the stop signal and SIGKILL.
  int orphan_signal = SIGKILL;    ///< The kernel sends it when the thread that started the program is gone.

  [[nodiscard]] std::string name() const { return program.filename().string(); }
};

/// A child process that cannot outlive this object, nor the thread that made it, even after SIGKILL.
/// It has a session of its own, so Ctrl-C reaches only the parent, which can then stop its children in order.
class Process {
 public:
  explicit Process(Command command);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  [[nodiscard]] const Command& command() const { return command_; }
  [[nodiscard]] pid_t id() const { return id_; }

  [[nodiscard]] bool has_ended();
  /// Returns whether it has ended.
  bool wait_for(std::chrono::milliseconds timeout);
  /// Nothing while it runs, or if a signal ended it.
  [[nodiscard]] std::optional<int> exit_status() const;
  /// How it ended, with the end of its log.
  [[nodiscard]] std::string describe_end() const;

  void signal(int number);
  /// Sends the stop signal, once.
  void request_stop();

 private:
  Command command_;
  pid_t id_ = 0;
  std::uintmax_t log_start_ = 0;
  std::optional<int> wait_status_;
  bool stop_requested_ = false;
};

}  // namespace epidis
