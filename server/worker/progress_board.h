#pragma once

#include <mutex>
#include <optional>
#include <string>

#include "epidis/worker/v1/worker_service.pb.h"
#include "server/common/stall_watch.h"
#include "server/common/time_left.h"
#include "server/worker/pace.h"

namespace epidis {

/// The engine's thread posts here how far it has come, and another makes reports of that. So a stall is reported even
/// while the engine is held up in one call.
class ProgressBoard {
 public:
  /// A job is stalled after `patience` seconds without worthwhile progress.
  ProgressBoard(const worker::v1::Assignment& assignment, double patience);

  /// `place` follows "stalled", as in "in step 2 of 3". `hindrance` is the engine's sentence, if it has one.
  void post(double fraction, v1::Frame frame, std::string place, std::string hindrance);
  void post_preview(std::string json);

  /// Call it steadily. It gives only the latest progress, and ever more rarely as the run goes on.
  [[nodiscard]] std::optional<worker::v1::ReportProgressRequest> take_due_report();

 private:
  [[nodiscard]] double now() const;
  [[nodiscard]] std::string describe(const Stall& stall) const;

  double patience_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::mutex mutex_;
  worker::v1::ReportProgressRequest latest_;
  std::string place_ = "while the job is set up";
  std::string hindrance_;
  std::optional<double> time_step_;  ///< The mean of the latest.
  std::optional<double> post_time_;  ///< Nothing until the job is set up.
  double report_time_ = 0;
  bool has_news_ = false;
  TimeLeft time_left_;
  StallWatch stalls_;
  /// Each report is stored for good. At this pace a run of a week leaves about ten thousand.
  Pace reports_{1.0 / 200, Seconds(0), Seconds(60)};
};

}  // namespace epidis
