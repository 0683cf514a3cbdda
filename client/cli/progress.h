#pragma once

#include <deque>
#include <optional>
#include <ostream>
#include <stop_token>

#include "client/api/job_client.h"

namespace epidis {

/// Extrapolates the recent pace, because steps get slower as the lines get longer.
class TimeLeft {
 public:
  /// `time` is in seconds from any origin.
  void record(double time, double progress);
  /// Nothing until the job has been seen to move.
  [[nodiscard]] std::optional<double> seconds() const;

 private:
  struct Point {
    double time = 0;
    double progress = 0;
  };

  double start_ = 0;
  std::deque<Point> recent_;
};

/// Shows a job's events: a bar that is redrawn on a terminal, and elsewhere a line for each tenth of the job.
class ProgressDisplay {
 public:
  /// `columns` is the width of the terminal, if `stream` is one.
  ProgressDisplay(std::ostream& stream, std::optional<int> columns) : stream_(stream), columns_(columns) {}
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;
  ~ProgressDisplay() { erase_bar(); }

  void show(const v1::JobEvent& event);

 private:
  void announce(const v1::JobEvent& event);
  void draw_bar(double progress, const std::string& text);
  void erase_bar();

  std::ostream& stream_;
  std::optional<int> columns_;
  TimeLeft time_left_;
  v1::JobState state_ = v1::JOB_STATE_UNSPECIFIED;
  int tenths_shown_ = 0;
};

/// Shows progress on standard error. Returns the job once it has ended, or nothing after a stop request.
[[nodiscard]] std::optional<v1::Job> follow(JobClient& client, const v1::Job& job, const std::stop_token& stop = {});

}  // namespace epidis
