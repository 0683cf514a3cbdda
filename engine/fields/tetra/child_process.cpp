#include "engine/fields/tetra/child_process.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <stdexcept>
#include <system_error>

#include "engine/core/interruption.h"

namespace epidis::tetra {
namespace {

/// In the child, the writing end of the pipe.
constexpr int to_parent = 3;

enum Outcome { answered = 0, threw = 1, unheard = 2 };

[[noreturn]] void send_and_exit(std::string_view bytes, Outcome outcome) {
  while (!bytes.empty()) {
    const ssize_t sent = write(to_parent, bytes.data(), bytes.size());
    if (sent < 0 && errno != EINTR) _exit(unheard);
    if (sent > 0) bytes.remove_prefix(sent);
  }
  _exit(outcome);
}

/// The child must not outlive its parent, hold its connections open, or write to its log.
void isolate(int pipe_end, int seconds) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  dup2(pipe_end, to_parent);
  closefrom(to_parent + 1);
  const int nowhere = open("/dev/null", O_WRONLY);
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) dup2(nowhere, stream);
  const rlimit no_core{0, 0}, time{static_cast<rlim_t>(seconds), static_cast<rlim_t>(seconds) + 1};
  setrlimit(RLIMIT_CORE, &no_core);
  setrlimit(RLIMIT_CPU, &time);
  for (const int fault : {SIGSEGV, SIGABRT, SIGFPE, SIGBUS, SIGXCPU}) std::signal(fault, SIG_DFL);
}

/// Returns false if interrupted before the other end has closed.
bool read_all(int descriptor, std::string& bytes) {
  std::array<char, 65536> buffer{};
  for (pollfd watched{descriptor, POLLIN, 0}; !interruption_requested();) {
    if (poll(&watched, 1, 50) <= 0) continue;
    const ssize_t count = read(descriptor, buffer.data(), buffer.size());
    if (count > 0) bytes.append(buffer.data(), count);
    if (count == 0 || (count < 0 && errno != EINTR)) return true;
  }
  return false;
}

std::string cause_of(int status, const std::string& said, int seconds) {
  if (!WIFSIGNALED(status)) return WEXITSTATUS(status) == threw && !said.empty() ? said : "it gave up";
  if (WTERMSIG(status) == SIGXCPU) return "it took more than " + std::to_string(seconds) + " s";
  return "it crashed (" + std::string(sigdescr_np(WTERMSIG(status))) + ")";
}

}  // namespace

void leave_child(const std::string& answer) { send_and_exit(answer, answered); }

std::string run_in_child(const std::function<std::string()>& work, int seconds) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category(), "pipe");
  const pid_t child = fork();
  if (child == 0) {
    isolate(ends[1], seconds);
    try {
      leave_child(work());
    } catch (const std::exception& error) {
      send_and_exit(error.what(), threw);
    } catch (...) {
      send_and_exit("", threw);
    }
  }
  const int fork_error = errno;
  close(ends[1]);
  std::string bytes;
  const bool finished = read_all(ends[0], bytes);
  close(ends[0]);
  if (child < 0) throw std::system_error(fork_error, std::generic_category(), "fork");
  if (!finished) kill(child, SIGKILL);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  if (!finished) throw Interrupted();
  if (status != 0) throw std::runtime_error(cause_of(status, bytes, seconds));
  return bytes;
}

}  // namespace epidis::tetra
