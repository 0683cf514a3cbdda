#include "server/api/limits.h"

#include <fmt/core.h>

#include <algorithm>

#include "server/api/refusal.h"

namespace epidis {

void Gate::admit(const std::string& user, Clock::time_point now) {
  constexpr std::chrono::seconds burst{10};
  const auto cost =
      std::chrono::round<Clock::duration>(std::chrono::duration<double>(1 / limits_.max_calls_per_second));
  const std::lock_guard lock(mutex_);
  Clock::time_point& paid_until = users_[user].paid_until;
  const Clock::time_point after_call = std::max(paid_until, now) + cost;
  if (after_call > now + burst) {
    throw too_busy(
        fmt::format("{} is making more than {:g} calls a second. Slow down.", user, limits_.max_calls_per_second),
        std::chrono::ceil<std::chrono::milliseconds>(after_call - now - burst));
  }
  paid_until = after_call;
}

std::int64_t Gate::open_streams() {
  const std::lock_guard lock(mutex_);
  return streams_;
}

Gate::Stream::Stream(Gate& gate, std::string user) : gate_(gate), user_(std::move(user)) {
  const auto require_room = [](const std::string& holder, std::int64_t open, std::int64_t most) {
    if (open < most) return;
    throw too_busy(fmt::format("{} has {} watches and downloads open, which is the limit", holder, most),
                   std::chrono::seconds(5));
  };
  const std::lock_guard lock(gate_.mutex_);
  require_room(user_, gate_.users_[user_].streams, gate_.limits_.max_streams_per_user);
  require_room("the server", gate_.streams_, gate_.limits_.max_streams);
  ++gate_.users_[user_].streams;
  ++gate_.streams_;
}

Gate::Stream::~Stream() {
  const std::lock_guard lock(gate_.mutex_);
  --gate_.users_[user_].streams;
  --gate_.streams_;
}

}  // namespace epidis
