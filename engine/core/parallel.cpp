// A parallel region waits for every thread at its end, which makes short loops many times slower on a busy machine. So
// one region lasts through many loops, and each loop is a few tasks that whichever threads are free can take.

#include "engine/core/parallel.h"

#include <omp.h>

#include <atomic>
#include <exception>
#include <mutex>
#include <utility>

#include "engine/core/interruption.h"

namespace epidis {
namespace {

/// A loop that any number of threads work through together.
class Loop {
 public:
  Loop(std::size_t count, const std::function<void(std::size_t)>& work) : count_(count), work_(work) {}

  void help() {
    const bool nested = std::exchange(in_loop, true);
    for (std::size_t i = next_++; i < count_; i = next_++) {
      try {
        check_interruption();
        work_(i);
      } catch (...) {
        const std::lock_guard lock(mutex_);
        if (!failure_ || i < failed_) std::tie(failed_, failure_) = std::pair(i, std::current_exception());
      }
    }
    in_loop = nested;
  }

  void share_out() {
    for (std::size_t helper = 1; helper < std::min<std::size_t>(count_, omp_get_num_threads()); ++helper) {
#pragma omp task
      help();
    }
    help();
  }

  void pass_on_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

  static inline thread_local bool in_loop = false;

 private:
  std::size_t count_;
  const std::function<void(std::size_t)>& work_;
  std::atomic<std::size_t> next_ = 0;
  std::mutex mutex_;
  std::size_t failed_ = 0;
  std::exception_ptr failure_;
};

}  // namespace

void with_team(const std::function<void()>& work) {
  if (omp_in_parallel() != 0 || omp_get_max_threads() == 1) return work();
  std::exception_ptr failure;
#pragma omp parallel
#pragma omp master
  try {
    work();
  } catch (...) {
    failure = std::current_exception();
  }
  if (failure) std::rethrow_exception(failure);
}

void for_each_index(std::size_t count, const std::function<void(std::size_t)>& work) {
  if (count < 2 || (omp_in_parallel() == 0 && omp_get_max_threads() == 1)) {
    for (std::size_t i = 0; i < count; ++i) {
      check_interruption();
      work(i);
    }
    return;
  }
  Loop loop(count, work);
  with_team([&] {
    if (Loop::in_loop) {
      loop.share_out();
#pragma omp taskwait
    } else {
      // A thread that waits for a group helps with the loops inside it too.
#pragma omp taskgroup
      loop.share_out();
    }
  });
  loop.pass_on_failure();
}

}  // namespace epidis
