#include "server/store/notifications.h"

#include <utility>

#include "server/common/errors.h"
#include "server/common/stop.h"

namespace epidis {
namespace {

constexpr std::chrono::seconds poll_interval{1};

}  // namespace

Notifications::Notifications(Database& database)
    : listener_([this, &database](const std::stop_token& stop) { listen(database, stop); }) {}

void Notifications::listen(Database& database, const std::stop_token& stop) {
  const auto receive = [this](const std::string& topic) {
    const std::lock_guard lock(mutex_);
    wake(topic);
  };
  do {
    try {
      database.listen("epidis", receive, stop);
    } catch (const Unavailable&) {
      // The next connection wakes all subscribers, and the lease monitor logs the outage.
    }
  } while (sleep_for(poll_interval, stop));
}

void Notifications::wake(const std::string& topic) {
  const auto [first, last] =
      topic.empty() ? std::pair(subscriptions_.begin(), subscriptions_.end()) : subscriptions_.equal_range(topic);
  for (auto entry = first; entry != last; ++entry) {
    entry->second->changed_ = true;
    entry->second->woken_.notify_one();
    if (topic == queue_topic) return;
  }
}

std::int64_t Notifications::queue_subscribers() {
  const std::lock_guard lock(mutex_);
  return static_cast<std::int64_t>(subscriptions_.count(queue_topic));
}

Notifications::Subscription::Subscription(Notifications& owner, const std::string& topic) : owner_(owner) {
  const std::lock_guard lock(owner_.mutex_);
  entry_ = owner_.subscriptions_.emplace(topic, this);
}

Notifications::Subscription::~Subscription() {
  const std::lock_guard lock(owner_.mutex_);
  const bool passes_turn = entry_->first == queue_topic && entry_ == owner_.subscriptions_.lower_bound(queue_topic);
  owner_.subscriptions_.erase(entry_);
  if (passes_turn) owner_.wake(queue_topic);
}

bool Notifications::Subscription::wait(const std::stop_token& stop) {
  std::unique_lock lock(owner_.mutex_);
  woken_.wait_for(lock, stop, poll_interval, [this] { return changed_; });
  return std::exchange(changed_, false);
}

}  // namespace epidis
