#include "client/cli/progress.h"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <iostream>

#include "client/cli/format.h"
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

std::string describe(const v1::JobEvent& event, std::optional<double> seconds_left) {
  std::string text = fmt::format("{:3.0f} %", std::floor(100 * event.progress()));
  if (event.has_frame()) text += fmt::format("  {:.1f} nm", event.frame().thickness_nm());
  if (seconds_left) text += fmt::format("  {} left", format_duration(std::ceil(*seconds_left)));
  return text;
}

}  // namespace

void TimeLeft::record(double time, double progress) {
  constexpr double shortest_window = 10;
  if (recent_.empty()) start_ = time;
  recent_.push_back({time, progress});
  const double window = std::max(shortest_window, (time - start_) / 4);
  while (recent_.size() > 2 && recent_[1].time < time - window) recent_.pop_front();
}

std::optional<double> TimeLeft::seconds() const {
  constexpr double least_advance = 1e-9;
  if (recent_.empty()) return std::nullopt;
  const double advance = recent_.back().progress - recent_.front().progress;
  if (advance < least_advance) return std::nullopt;
  return (1 - recent_.back().progress) / advance * (recent_.back().time - recent_.front().time);
}

void ProgressDisplay::show(const v1::JobEvent& event) {
  if (std::exchange(state_, event.state()) != event.state()) announce(event);
  if (event.state() != v1::JOB_STATE_RUNNING) return;
  time_left_.record(static_cast<double>(event.time().seconds()) + event.time().nanos() * 1e-9, event.progress());
  const std::string text = describe(event, time_left_.seconds());
  const int tenths = static_cast<int>(10 * event.progress());
  if (columns_) {
    draw_bar(event.progress(), text);
  } else if (tenths > tenths_shown_) {
    tenths_shown_ = tenths;
    stream_ << text + '\n';
  }
}

void ProgressDisplay::announce(const v1::JobEvent& event) {
  erase_bar();
  time_left_ = {};
  tenths_shown_ = 0;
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
