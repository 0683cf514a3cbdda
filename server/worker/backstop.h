#pragma once

#include <functional>
#include <thread>

#include "server/common/stop.h"

namespace epidis {

/// The engine looks for interruptions in its own loops, but cannot inside a library, such as MUMPS while it factorises.
/// If a backstop still lives a second after `work` was told to stop, it calls `give_up` from a thread of its own.
/// Its destructor waits for that call.
class Backstop {
 public:
  Backstop(const std::stop_token& work, std::function<void()> give_up)
      : thread_([work, give_up = std::move(give_up)](const std::stop_token& dismissed) {
          std::stop_source either;
          const auto wake = [&] { either.request_stop(); };
          const std::stop_callback on_stop(work, wake), on_dismissal(dismissed, wake);
          wait_for_stop(either.get_token());
          if (sleep_for(std::chrono::seconds(1), dismissed)) give_up();
        }) {}

 private:
  std::jthread thread_;
};

}  // namespace epidis
