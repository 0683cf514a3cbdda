#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace epidis {

/// Numbers from 0 that are joined into sets. A set goes by its lowest member.
template <class Number>
class DisjointSets {
 public:
  explicit DisjointSets(std::size_t count) : parents_(count) { std::iota(parents_.begin(), parents_.end(), 0); }

  [[nodiscard]] Number of(Number member) {
    while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
    return member;
  }

  void join(Number first, Number second) {
    const Number a = of(first), b = of(second);
    parents_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<Number> parents_;
};

}  // namespace epidis
