#pragma once

#include <cstddef>
#include <vector>

#include "engine/analysis/survey.h"
#include "engine/network/line.h"

namespace epidis {

[[nodiscard]] Snapshot take_snapshot(std::size_t frame, const Network& network, const Stack& stack,
                                     const Survey& survey = {});

/// Keeps the lines of every frame. When they outgrow a limit it keeps every second frame, then every fourth, and so on.
class SnapshotLog {
 public:
  /// The limits leave out the final frame.
  static constexpr std::size_t max_frames = 251;
  static constexpr std::size_t max_points = 4'000'000;

  /// Call it for each frame in turn, from 0.
  void offer(std::size_t frame, const Network& network, const Stack& stack, const Survey& survey = {});

  /// The final state replaces what was offered for that frame.
  [[nodiscard]] std::vector<Snapshot> finish(std::size_t last_frame, const Network& network, const Stack& stack,
                                             const Survey& survey = {}) const;

  /// This is in the lasting part of a checkpoint.
  template <class Archive>
  void serialize(Archive& archive) {
    archive(kept_, stride_);
  }

 private:
  std::vector<Snapshot> kept_;
  std::size_t stride_ = 1;
};

}  // namespace epidis
