#pragma once

#include <omp.h>

namespace epidis::testing {

/// Sets the number of threads for as long as it lives.
class ThreadCount {
 public:
  explicit ThreadCount(int count) { omp_set_num_threads(count); }
  ThreadCount(const ThreadCount&) = delete;
  ThreadCount& operator=(const ThreadCount&) = delete;
  ~ThreadCount() { omp_set_num_threads(before_); }

 private:
  int before_ = omp_get_max_threads();
};

template <class Work>
[[nodiscard]] auto on_threads(int count, const Work& work) {
  const ThreadCount threads(count);
  return work();
}

}  // namespace epidis::testing
