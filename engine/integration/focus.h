#pragma once

#include <vector>

#include "engine/network/line.h"

namespace epidis {

/// Confines the steps of a burst of glide to where it is. They are so short that nothing else has time to move.
class Focus {
 public:
  /// Notes a step that left these lines, in which each node moved by `travels`. `in_burst` is whether the next is that
  /// short.
  void observe(const Network& network, const std::vector<std::vector<double>>& travels, bool in_burst);

  /// By line and then by node, whether the next step may leave it where it is. Empty if all take part.
  [[nodiscard]] std::vector<std::vector<bool>> resting(const Network& network, double cell_size, double refine) const;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(fast_points_, steps_);
  }

 private:
  std::vector<Vector3> fast_points_;
  int steps_ = 0;  ///< Since all nodes last took part.
};

}  // namespace epidis
