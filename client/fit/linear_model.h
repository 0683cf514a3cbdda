#pragma once

#include <optional>
#include <vector>

#include "client/fit/trials.h"

namespace epidis::fit {

/// Residuals that are taken to be linear in the coordinates around `origin`.
struct LinearModel {
  struct Minimum {
    Point point;
    double chi_square = 0;
  };

  Point origin;
  Values residuals;
  std::vector<Values> slopes;  ///< For each coordinate.

  /// The same model around another point.
  [[nodiscard]] LinearModel moved_to(const Point& point) const;
  /// The exact minimum within the bounds. The coordinate `held` stays as it is in `origin`.
  [[nodiscard]] Minimum minimum(std::optional<std::size_t> held = {}) const;
};

}  // namespace epidis::fit
