#include "client/cli/progress.h"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <iostream>

#include "client/cli/format.h"
#include "server/common/amounts.h"
#include "server/common/environment.h"
#include "server/common/text.h"

namespace epidis {
namespace {

std::optional<int> terminal_columns() {
  constexpr int usual = 80;
  winsize size{};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0 || environment_variable("TERM") == "dumb") return std::nullopt;
  return size.ws_col > 0 ? size.ws_col : usual;
}

double time_of(const v1::JobEvent& event) {
  return static_cast<double>(event.time().seconds()) + event.time().nanos() * 1e-9;
}

/// `seconds_left` is NaN if it is not known.
std::string describe(const v1::JobEvent& event, double seconds_left) {
  std::string text = fmt::format("{:3.0f} %", std::floor(100 * event.progress()));
  if (event.has_frame()) text += fmt::format("  {:.1f} nm", event.frame().thickness_nm());
  if (!event.stall().empty()) text += "  stalled";
  if (!std::isnan(seconds_left)) text += fmt::format("  {} left", format_duration(std::ceil(seconds_left)));
  return text;
}

}  // namespace

void ProgressDisplay::show(const v1::JobEvent& event) {
  if (std::exchange(state_, event.state()) != event.state()) announce(event);
  if (event.state() != v1::JOB_STATE_RUNNING) return;
  const double now = time_of(event);
  time_left_.record(now, event.progress());
  const bool stalled = !event.stall().empty();
  const double own_guess = stalled ? NAN : time_left_.seconds().value_or(NAN);
  const double seconds_left = event.has_time_left_s() ? event.time_left_s() : own_guess;
  const std::string text = describe(event, seconds_left);

  // The pause grows, so that a run of a week leaves about a hundred lines.
  const double next_time = now + std::max(30.0, (now - start_time_) / 10);
  const bool tell_stall = stalled && now >= next_stall_time_;
  const int tenths = static_cast<int>(10 * event.progress());
  if (!columns_ && (tenths > tenths_shown_ || tell_stall || (!std::isnan(seconds_left) && now >= next_line_time_))) {
    tenths_shown_ = tenths;
    next_line_time_ = next_time;
    stream_ << text + '\n';
  }
  if (tell_stall) {
    next_stall_time_ = next_time;
    erase_bar();
    stream_ << escaped(event.stall()) + '\n';
  }
  if (columns_) draw_bar(event.progress(), text);
}

void ProgressDisplay::announce(const v1::JobEvent& event) {
  erase_bar();
  time_left_ = {};
  tenths_shown_ = 0;
  start_time_ = next_line_time_ = next_stall_time_ = time_of(event);
  if (event.state() == v1::JOB_STATE_QUEUED) {
    stream_ << (event.reason().empty() ? "Waiting for a worker.\n"
                                       : fmt::format("Queued again: {}.\n", escaped(event.reason())));
  } else if (event.state() == v1::JOB_STATE_RUNNING) {
    stream_ << (event.attempts() > 1 ? fmt::format("Running, attempt {}.\n", event.attempts()) : "Running.\n");
  }
}

void ProgressDisplay::draw_bar(double progress, const std::string& text) {
  constexpr int text_columns = 40;
  constexpr int widest = 40;
  const int width = std::clamp(*columns_ - text_columns, 0, widest);
  const int filled = std::clamp(static_cast<int>(progress * width), 0, width);
  const std::string bar = width > 0 ? "[" + std::string(filled, '#') + std::string(width - filled, '-') + "] " : "";
  // A line that wraps could not be redrawn.
  stream_ << '\r' + (bar + text).substr(0, *columns_ - 1) + "\x1b[K" << std::flush;
}

void ProgressDisplay::erase_bar() {
  if (columns_) stream_ << "\r\x1b[K" << std::flush;
}

std::optional<v1::Job> follow(JobClient& client, const v1::Job& job, const std::stop_token& stop) {
  ProgressDisplay display(std::cerr, terminal_columns());
  const auto show = [&](const v1::JobEvent& event) { display.show(event); };
  return client.watch(job, show, stop);
}

}  // namespace epidis
