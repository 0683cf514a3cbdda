#pragma once

#include <deque>
#include <optional>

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

}  // namespace epidis
