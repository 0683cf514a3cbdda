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

    /// Returns on a change or a stop, and after a second in any case: a notification is lost with its connection.
    void wait(const std::stop_token& stop);

   private:
    friend class Notifications;
    Notifications& owner_;
    std::multimap<std::string, Subscription*>::iterator entry_;
    std::condition_variable_any woken_;
    bool changed_ = false;
  };

  /// For each job that enters the queue.
  [[nodiscard]] Subscription on_queue() { return {*this, "queue"}; }
  /// For each event of one job.
  [[nodiscard]] Subscription on_job(JobId id) { return {*this, std::to_string(id)}; }

 private:
  void listen(Database& database, const std::stop_token& stop);
  void wake(const std::string& topic);

  std::mutex mutex_;
  std::multimap<std::string, Subscription*> subscriptions_;
  std::jthread listener_;
};

}  // namespace epidis
