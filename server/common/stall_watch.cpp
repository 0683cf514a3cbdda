#include "server/common/stall_watch.h"

#include <algorithm>

namespace epidis {
namespace {

/// In recipes a second. A job above the first pace is never stalled, and one under the second always is.
constexpr double good_pace = 1.0 / (6 * 3600), hopeless_pace = 1.0 / (30 * 86400);
/// Between them, a job is stalled once it is this many times slower than it has been on average.
constexpr double slowdown = 20;

}  // namespace

void StallWatch::record(double time, double progress) {
  if (recent_.empty()) first_ = {time, progress};
  recent_.push_back({time, progress});
  while (recent_.size() > 2 && recent_[1].time <= time - patience_) recent_.pop_front();
  const Point& earlier = recent_.front();
  if (time - earlier.time < patience_) return;

  const double pace = (progress - earlier.progress) / (time - earlier.time);
  const double mean_pace = (progress - first_.progress) / (time - first_.time);
  if (pace >= std::clamp(mean_pace / slowdown, hopeless_pace, good_pace)) return stall_.reset();
  if (!stall_) stalled_since_ = earlier.time;
  stall_ = Stall{time - stalled_since_, pace > 0 ? std::optional((1 - progress) / pace) : std::nullopt};
}

}  // namespace epidis
