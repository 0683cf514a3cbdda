#pragma once

#include <condition_variable>
#include <map>
#include <mutex>
#include <string>
#include <thread>

#include "server/store/database.h"
#include "server/store/job_id.h"

namespace epidis {

/// Wakes the threads that wait for a change in the database, through one connection that listens for them all.
class Notifications {
 public:
  explicit Notifications(Database& database);

  /// Subscribe before looking at the database, so that a change between the look and the wait is not missed.
  class Subscription {
   public:
    Subscription(Notifications& owner, const std::string& topic);
    Subscription(const Subscription&) = delete;
    Subscription& operator=(const Subscription&) = delete;
    ~Subscription();

    /// Returns true on a change, and false on a stop or after a second.
    bool wait(const std::stop_token& stop);

   private:
    friend class Notifications;
    Notifications& owner_;
    std::multimap<std::string, Subscription*>::iterator entry_;
    std::condition_variable_any woken_;
    bool changed_ = false;
  };

  /// For each job that enters the queue. Only the subscriber that has waited longest is woken, and the next when that
  /// one leaves, so that a thousand idle workers do not all reach for one job.
  [[nodiscard]] Subscription on_queue() { return {*this, queue_topic}; }
  /// For each event of one job.
  [[nodiscard]] Subscription on_job(JobId id) { return {*this, std::to_string(id)}; }

  /// The claims that are open at this server.
  [[nodiscard]] std::int64_t queue_subscribers();

 private:
  static constexpr const char* queue_topic = "queue";

  void listen(Database& database, const std::stop_token& stop);
  /// An empty topic stands for all. The caller holds the mutex.
  void wake(const std::string& topic);

  std::mutex mutex_;
  std::multimap<std::string, Subscription*> subscriptions_;
  std::jthread listener_;
};

}  // namespace epidis
