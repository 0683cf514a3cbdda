#pragma once

#include <span>
#include <vector>

#include "engine/network/line.h"

namespace epidis {

/// How far each node moved across its line: by line, then by node.
using Travels = std::vector<std::vector<double>>;

enum class Brevity {
  ordinary,
  brief,    ///< What is slow can make up for several such steps at once.
  instant,  ///< What is slow need not.
};

/// Confines the steps of a burst of glide to where it is. They are so short that nothing else has time to move.
class Focus {
 public:
  /// Notes a step that left these lines, in which each node moved by `travels`.
  void observe(const Network& network, const Travels& travels, Brevity next_step);
  /// Lets all nodes take part in the next step.
  void widen() { steps_ = 0; }

  /// Where the burst is. Empty if there is none, or if it is most of the lines.
  [[nodiscard]] std::span<const Vector3> fast_points() const { return fast_points_; }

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
