// OpenMP waits for every thread at the end of a loop, which makes short loops many times slower on a busy machine.
// oneTBB never waits for a thread that has not come, so it does the work, and OpenMP only says how many threads to use.

#include "engine/core/parallel.h"

#include <omp.h>
#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <exception>
#include <mutex>
#include <optional>
#include <utility>

#include "engine/core/interruption.h"

namespace epidis {
namespace {

class Team {
 public:
  explicit Team(int size) : size_(size), limit_(tbb::global_control::max_allowed_parallelism, size), arena_(size) {}

  [[nodiscard]] int size() const { return size_; }
  void run(const std::function<void()>& work) { arena_.execute(work); }

 private:
  int size_;
  tbb::global_control limit_;  ///< Without it there would be no more threads than cores.
  tbb::task_arena arena_;
};

thread_local bool in_team = false;

void share_out(std::size_t count, const std::function<void(std::size_t)>& work) {
  std::mutex mutex;
  std::size_t first_failure = count;
  std::exception_ptr failure;
  // An exception that reached oneTBB would cancel nested loops, whose callers would go on with half their results.
  const auto guarded = [&](std::size_t i) {
    const bool before = std::exchange(in_team, true);
    try {
      check_interruption();
      work(i);
    } catch (...) {
      const std::lock_guard lock(mutex);
      if (i < first_failure) std::tie(first_failure, failure) = std::pair(i, std::current_exception());
    }
    in_team = before;
  };
  // A thread that waits for this loop must not start on something long from an outer one.
  tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, count, guarded, tbb::simple_partitioner()); });
  if (failure) std::rethrow_exception(failure);
}

}  // namespace

void for_each_index(std::size_t count, const std::function<void(std::size_t)>& work) {
  if (count < 2 || (!in_team && omp_get_max_threads() == 1)) {
    for (std::size_t i = 0; i < count; ++i) {
      check_interruption();
      work(i);
    }
  } else if (in_team) {
    share_out(count, work);
  } else {
    thread_local std::optional<Team> team;
    if (!team || team->size() != omp_get_max_threads()) team.emplace(omp_get_max_threads());
    team->run([&] { share_out(count, work); });
  }
}

}  // namespace epidis
