#pragma once

#include <vector>

#include "client/fit/descent.h"

namespace epidis::fit {

enum class Verdict {
  determined,
  lower_limit,   ///< The interval runs up to the upper bound.
  upper_limit,   ///< It runs down to the lower bound.
  undetermined,  ///< It runs to both.
  confounded,    ///< Other parameters make up for a change of this one, and only a bound ends that.
  ambiguous,     ///< A value apart from the best fits too.
};

/// The coordinates of one parameter that the data allow.
struct Interval {
  double low = 0;
  double high = 1;
  Verdict verdict = Verdict::undetermined;
  std::vector<std::size_t> partners{};  ///< The parameters that make up for a change of this one.
};

/// For each parameter, where χ² stays within `allowance` of that at `best` when the others adjust. Each end is found by
/// running jobs there, since the simulation may be far from linear.
[[nodiscard]] std::vector<Interval> find_intervals(const Landscape& landscape, const Point& best, double allowance);

}  // namespace epidis::fit
