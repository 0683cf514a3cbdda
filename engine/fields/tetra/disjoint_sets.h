#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace epidis::tetra {

/// Numbers from 0 that are joined into sets. A set goes by its lowest member.
class DisjointSets {
 public:
  explicit DisjointSets(std::size_t count) : parents_(count) { std::iota(parents_.begin(), parents_.end(), 0); }

  [[nodiscard]] int of(int member) {
    while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
    return member;
  }

  void join(int first, int second) {
    const int a = of(first), b = of(second);
    parents_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<int> parents_;
};

}  // namespace epidis::tetra
