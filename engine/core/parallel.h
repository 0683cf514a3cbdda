#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>

namespace epidis {

/// Calls `work` on this thread, while OpenMP's other threads stand by for the loops in it.
void with_team(const std::function<void()>& work);

/// Calls `work(i)` for each `i` below `count`, on as many threads as are free, up to OpenMP's limit. Calls may nest. If
/// any throws, so does this, with the exception of the lowest `i`.
void for_each_index(std::size_t count, const std::function<void(std::size_t)>& work);

/// The same for work that is too little to hand out singly.
template <class Work>
void for_each_index(std::size_t count, std::size_t chunk_size, const Work& work) {
  for_each_index((count + chunk_size - 1) / chunk_size, [&](std::size_t chunk) {
    for (std::size_t i = chunk * chunk_size; i < std::min(count, (chunk + 1) * chunk_size); ++i) work(i);
  });
}

}  // namespace epidis
