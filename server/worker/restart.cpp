#include "server/worker/restart.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>

#include "server/common/errors.h"
#include "server/common/log.h"

namespace epidis {
namespace {

using Clock = std::chrono::steady_clock;

/// Carries the time of the first start, in ticks of the clock, to the next.
constexpr const char* start_variable = "EPIDIS_WORKER_FIRST_START";

std::set<int> open_files() {
  std::set<int> numbers;
  std::error_code unreadable;
  for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd", unreadable)) {
    numbers.insert(std::stoi(entry.path().filename()));
  }
  // The listing itself was one of them.
  std::erase_if(numbers, [](int number) { return fcntl(number, F_GETFD) < 0; });
  return numbers;
}

std::vector<char*> pointers_to(const std::vector<std::string>& strings) {
  std::vector<char*> pointers(strings.size() + 1, nullptr);
  for (std::size_t i = 0; i < strings.size(); ++i) pointers[i] = const_cast<char*>(strings[i].c_str());
  return pointers;
}

}  // namespace

Restart::Restart(int argc, char** argv)
    : arguments_(argv, argv + argc),
      inherited_files_(open_files()),
      possible_(std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr) {
  std::error_code unreadable;
  program_ = std::filesystem::read_symlink("/proc/self/exe", unreadable);
  for (char** variable = environ; *variable != nullptr; ++variable) environment_.emplace_back(*variable);
  if (const char* ticks = std::getenv(start_variable)) {
    first_start_ = Clock::time_point(Clock::duration(std::strtoll(ticks, nullptr, 10)));
  } else {
    environment_.push_back(fmt::format("{}={}", start_variable, first_start_.time_since_epoch().count()));
  }
  prctl(PR_GET_PDEATHSIG, &orphan_signal_);
}

std::chrono::seconds Restart::age() const {
  return std::chrono::floor<std::chrono::seconds>(Clock::now() - first_start_);
}

void Restart::operator()() const {
  for (const int number : open_files()) {
    if (!inherited_files_.contains(number)) fcntl(number, F_SETFD, FD_CLOEXEC);
  }
  // The request belongs to a thread, and only this one goes on.
  prctl(PR_SET_PDEATHSIG, orphan_signal_);
  execve(program_.c_str(), pointers_to(arguments_).data(), pointers_to(environment_).data());
  log_error(fmt::format("cannot start {} again: {}", program_.string(), std::strerror(errno)));
  _exit(static_cast<int>(ExitStatus::failed));
}

}  // namespace epidis
