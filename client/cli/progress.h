#pragma once

#include <optional>
#include <ostream>
#include <stop_token>

#include "client/api/job_client.h"
#include "server/common/time_left.h"

namespace epidis {

/// Shows a job's events: a bar that is redrawn on a terminal, and elsewhere a line for each tenth of the job and now
/// and then between. A stall gets a line of its own.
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
  TimeLeft time_left_;  ///< For servers and workers too old to report it.
  v1::JobState state_ = v1::JOB_STATE_UNSPECIFIED;
  int tenths_shown_ = 0;
  /// By the server's clock, in seconds.
  double start_time_ = 0;
  double next_line_time_ = 0;
  double next_stall_time_ = 0;
};

/// Shows progress on standard error. Returns the job once it has ended, or nothing after a stop request.
[[nodiscard]] std::optional<v1::Job> follow(JobClient& client, const v1::Job& job, const std::stop_token& stop = {});

}  // namespace epidis
