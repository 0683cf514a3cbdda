#include "server/worker/checkpoint_sender.h"

#include <fmt/core.h>

#include "server/common/errors.h"
#include "server/common/log.h"

namespace epidis {

CheckpointSender::CheckpointSender(QueueClient& client, worker::v1::Attempt attempt)
    : client_(client), attempt_(std::move(attempt)), thread_([this](const std::stop_token& stop) { run(stop); }) {}

void CheckpointSender::send(std::shared_ptr<const SavedRun> checkpoint) {
  const std::lock_guard lock(mutex_);
  unsent_ = std::move(checkpoint);
  offered_.notify_one();
}

std::shared_ptr<const SavedRun> CheckpointSender::close() {
  thread_ = {};
  const std::lock_guard lock(mutex_);
  return std::move(unsent_);
}

void CheckpointSender::run(const std::stop_token& stop) {
  const auto await_offer = [&] {
    std::unique_lock lock(mutex_);
    return offered_.wait(lock, stop, [this] { return unsent_ != nullptr; });
  };
  while (await_offer() && !stop.stop_requested()) persist([&] { send_latest(stop); }, stop);
}

void CheckpointSender::send_latest(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  const std::shared_ptr<const SavedRun> checkpoint = unsent_;
  lock.unlock();
  try {
    // If the job is lost, its lease finds that out.
    static_cast<void>(client_.save(attempt_, *checkpoint, stop));
  } catch (const Unavailable&) {
    throw;
  } catch (const std::exception& error) {
    log_warning(fmt::format("job {}: a checkpoint was not stored: {}", attempt_.job_id(), error.what()));
  }
  lock.lock();
  if (unsent_ == checkpoint) unsent_.reset();
}

}  // namespace epidis
