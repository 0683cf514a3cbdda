#include "server/common/time_left.h"

#include <algorithm>

namespace epidis {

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

}  // namespace epidis
