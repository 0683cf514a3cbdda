#include "server/worker/crash_reporter.h"

#include <poll.h>
#include <semaphore.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstring>

namespace epidis {
namespace {

constexpr std::array fatal_signals{SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};

sem_t wake_reporter;
std::atomic<int> caught = 0;
std::atomic<bool> reported = false;
std::array<struct sigaction, fatal_signals.size()> earlier_actions;
/// The fault may be that the engine's stack is full.
std::array<char, 1 << 16> handler_stack;

/// Only calls that are safe in a signal handler.
void await_report_and_die(int number) {
  constexpr int wait_milliseconds = 5000, step_milliseconds = 10;
  caught = number;
  sem_post(&wake_reporter);
  for (int waited = 0; waited < wait_milliseconds && !reported; waited += step_milliseconds) {
    poll(nullptr, 0, step_milliseconds);
  }
  std::signal(number, SIG_DFL);
  std::raise(number);
}

void install_handlers() {
  const stack_t stack{.ss_sp = handler_stack.data(), .ss_flags = 0, .ss_size = handler_stack.size()};
  sigaltstack(&stack, nullptr);
  struct sigaction action {};
  action.sa_handler = await_report_and_die;
  action.sa_flags = SA_ONSTACK;
  for (std::size_t i = 0; i < fatal_signals.size(); ++i) sigaction(fatal_signals[i], &action, &earlier_actions[i]);
}

}  // namespace

CrashReporter::CrashReporter(std::function<void(const std::string&)> report) {
  sem_init(&wake_reporter, 0, 0);
  thread_ = std::jthread([report = std::move(report)] {
    while (sem_wait(&wake_reporter) != 0) continue;
    if (caught == 0) return;
    report(std::string("SIG") + sigabbrev_np(caught) + ", " + sigdescr_np(caught));
    reported = true;
  });
  install_handlers();
}

CrashReporter::~CrashReporter() {
  for (std::size_t i = 0; i < fatal_signals.size(); ++i) sigaction(fatal_signals[i], &earlier_actions[i], nullptr);
  sem_post(&wake_reporter);
}

}  // namespace epidis
