#pragma once

#include <ctime>

namespace epidis {

/// The seconds that `work` takes on all the threads of this process together.
template <class Work>
[[nodiscard]] double processor_time(Work&& work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

}  // namespace epidis
