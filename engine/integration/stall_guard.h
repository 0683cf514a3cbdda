#pragma once

#include <span>
#include <vector>

#include "engine/network/line.h"

namespace epidis {

/// Finds lines that only tremble, and stops their glide for a while.
///
/// Where cores touch, remeshing and reactions can keep undoing what glide does. Glide is so quick that following such
/// a cycle through a recipe would take billions of steps, while the lines stay within a few nanometres of rest.
class StallGuard {
 public:
  explicit StallGuard(double step_duration) : duration_(step_duration), hold_time_(step_duration / 200) {}

  /// Notes a time step. `trouble` is where its error was largest.
  void note_step(double travel, const Vector3& trouble);
  /// Decides, from the whole lines as they are at `time`, whether the steps so far have led anywhere.
  void observe(const Network& network, double time);

  /// Glide is stopped around these points.
  [[nodiscard]] std::span<const Vector3> held() const { return held_; }

  static constexpr double held_radius = 8;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(hold_time_, release_time_, held_, lines_then_, time_then_, travel_, troubles_);
  }

 private:
  [[nodiscard]] bool has_stalled(const Network& network, double time) const;

  double duration_;
  double hold_time_;
  double release_time_ = 0;
  std::vector<Vector3> held_;

  // Since the last look at the lines:
  std::vector<Polyline> lines_then_;
  double time_then_ = 0;
  double travel_ = 0;
  std::vector<Vector3> troubles_;
};

}  // namespace epidis
