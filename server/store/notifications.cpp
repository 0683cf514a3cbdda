#include "server/store/notifications.h"

#include "server/common/errors.h"
#include "server/common/stop.h"

namespace epidis {
namespace {

constexpr std::chrono::seconds poll_interval{1};

}  // namespace

Notifications::Notifications(Database& database)
    : listener_([this, &database](const std::stop_token& stop) { listen(database, stop); }) {}

void Notifications::listen(Database& database, const std::stop_token& stop) {
  const auto receive = [this](const std::string& topic) { wake(topic); };
  do {
    try {
      database.listen("epidis", receive, stop);
    } catch (const Unavailable&) {
      // Subscribers poll meanwhile, and the lease monitor logs the outage.
    }
  } while (sleep_for(poll_interval, stop));
}

void Notifications::wake(const std::string& topic) {
  const std::lock_guard lock(mutex_);
  const auto [first, last] = subscriptions_.equal_range(topic);
  for (auto entry = first; entry != last; ++entry) {
    entry->second->changed_ = true;
    entry->second->woken_.notify_one();
  }
}

Notifications::Subscription::Subscription(Notifications& owner, const std::string& topic) : owner_(owner) {
  const std::lock_guard lock(owner_.mutex_);
  entry_ = owner_.subscriptions_.emplace(topic, this);
}

Notifications::Subscription::~Subscription() {
  const std::lock_guard lock(owner_.mutex_);
  owner_.subscriptions_.erase(entry_);
}

void Notifications::Subscription::wait(const std::stop_token& stop) {
  std::unique_lock lock(owner_.mutex_);
  woken_.wait_for(lock, stop, poll_interval, [this] { return changed_; });
  changed_ = false;
}

}  // namespace epidis
