#pragma once

#include <deque>
#include <optional>

namespace epidis {

struct Stall {
  double seconds = 0;                  ///< Since the last worthwhile progress.
  std::optional<double> seconds_left;  ///< At the pace of the stall. Nothing if the job stands still.
};

/// Tells a job that has stopped advancing from one that is only long.
class StallWatch {
 public:
  /// Progress is judged over the last `patience` seconds.
  explicit StallWatch(double patience) : patience_(patience) {}

  /// `time` is in seconds from any origin. Call it steadily, whether or not `progress` has changed.
  void record(double time, double progress);
  [[nodiscard]] const std::optional<Stall>& stall() const { return stall_; }

 private:
  struct Point {
    double time = 0;
    double progress = 0;
  };

  double patience_;
  Point first_;
  std::deque<Point> recent_;
  double stalled_since_ = 0;
  std::optional<Stall> stall_;
};

}  // namespace epidis
