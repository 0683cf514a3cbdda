#include "client/local/process.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <grp.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <deque>
#include <fstream>
#include <thread>

#include "server/common/errors.h"
#include "server/common/files.h"

namespace epidis {
namespace {

constexpr int append_flags = O_WRONLY | O_CREAT | O_APPEND;

/// A list of C strings that ends in a null pointer.
std::vector<char*> pointers_to(std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  pointers.reserve(strings.size() + 1);
  for (std::string& text : strings) pointers.push_back(text.data());
  pointers.push_back(nullptr);
  return pointers;
}

// What follows runs between fork and exec in the copy of a threaded program, where only system calls are safe.

[[noreturn]] void abandon(const char* reason) {
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, reason, std::strlen(reason));
  _exit(127);
}

void reset_signals() {
  for (int number = 1; number < NSIG; ++number) std::signal(number, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
}

void enter_account(const Account& account) {
  if (chdir("/") != 0 || setgroups(0, nullptr) != 0 || setgid(account.group) != 0 || setuid(account.user) != 0) {
    abandon("cannot change to another user\n");
  }
}

[[noreturn]] void become(const Command& command, const std::array<int, 3>& streams, pid_t parent, char** arguments,
                         char** variables) {
  setsid();
  reset_signals();
  for (int stream = 0; stream < std::ssize(streams); ++stream) dup2(streams[stream], stream);
  for (const int descriptor : command.inherited) fcntl(descriptor, F_SETFD, 0);
  if (command.account) enter_account(*command.account);
  // A change of user clears this request, so it comes after. The parent may have died before it was made.
  prctl(PR_SET_PDEATHSIG, command.orphan_signal);
  if (getppid() != parent) _exit(127);
  execve(arguments[0], arguments, variables);
  abandon("cannot execute the program\n");
}

pid_t spawn(const Command& command) {
  if (access(command.program.c_str(), X_OK) != 0) {
    throw ServiceError(fmt::format("cannot run {}: {}", command.program.string(), std::strerror(errno)));
  }
  std::vector<std::string> arguments = command.arguments;
  arguments.insert(arguments.begin(), command.program.string());
  std::vector<std::string> variables;
  variables.reserve(command.environment.size());
  for (const auto& [name, value] : command.environment) variables.push_back(fmt::format("{}={}", name, value));
  std::vector<char*> argument_pointers = pointers_to(arguments);
  std::vector<char*> variable_pointers = pointers_to(variables);
  const Descriptor input("/dev/null", O_RDONLY);
  const Descriptor output(command.output.value_or(command.log), append_flags);
  const Descriptor log(command.log, append_flags);

  // If it is inherited as ignored, children vanish without an exit status.
  std::signal(SIGCHLD, SIG_DFL);
  const pid_t parent = getpid();
  const pid_t child = fork();
  if (child < 0) throw_file_error("start", command.program);
  if (child > 0) return child;
  become(command, {input.number(), output.number(), log.number()}, parent, argument_pointers.data(),
         variable_pointers.data());
}

std::string last_lines(const std::filesystem::path& path, std::uintmax_t start) {
  constexpr std::size_t max_lines = 5;
  std::ifstream file(path);
  file.seekg(static_cast<std::streamoff>(start));
  std::deque<std::string> lines;
  for (std::string line; std::getline(file, line);) {
    lines.push_back(line);
    if (lines.size() > max_lines) lines.pop_front();
  }
  std::string text;
  for (const std::string& line : lines) text += "\n  " + line;
  return text;
}

}  // namespace

Process::Process(Command command) : command_(std::move(command)) {
  if (std::filesystem::is_regular_file(command_.log)) log_start_ = std::filesystem::file_size(command_.log);
  id_ = spawn(command_);
}

Process::~Process() {
  request_stop();
  if (wait_for(command_.grace)) return;
  signal(SIGKILL);
  waitpid(id_, nullptr, 0);
}

bool Process::has_ended() {
  int status = 0;
  if (!wait_status_ && waitpid(id_, &status, WNOHANG) == id_) wait_status_ = status;
  return wait_status_.has_value();
}

bool Process::wait_for(std::chrono::milliseconds timeout) {
  const auto deadline = std::chrono::steady_clock::now() + timeout;
  while (!has_ended() && std::chrono::steady_clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return has_ended();
}

std::optional<int> Process::exit_status() const {
  if (!wait_status_ || !WIFEXITED(*wait_status_)) return std::nullopt;
  return WEXITSTATUS(*wait_status_);
}

std::string Process::describe_end() const {
  const std::string how = exit_status()
                              ? fmt::format("exited with status {}", *exit_status())
                              : fmt::format("died of a signal ({})", strsignal(WTERMSIG(wait_status_.value())));
  return fmt::format("{} {}. Its log is {}{}", command_.name(), how, command_.log.string(),
                     last_lines(command_.log, log_start_));
}

void Process::signal(int number) {
  // Once it has been waited for, its id may belong to another process.
  if (!has_ended()) kill(id_, number);
}

void Process::request_stop() {
  if (!std::exchange(stop_requested_, true)) signal(command_.stop_signal);
}

}  // namespace epidis
