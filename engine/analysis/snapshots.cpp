#include "engine/analysis/snapshots.h"

namespace epidis {
namespace {

/// A layer counts as a point, since a superlattice may have thousands.
std::size_t point_count(const std::vector<Snapshot>& snapshots) {
  std::size_t count = 0;
  for (const Snapshot& snapshot : snapshots) {
    count += snapshot.layers.size();
    for (const Snapshot::Dislocation& line : snapshot.lines) count += line.points.size();
  }
  return count;
}

}  // namespace

Snapshot take_snapshot(std::size_t frame, const Network& network, const Stack& stack) {
  Snapshot snapshot{frame, {}, {}};
  snapshot.lines.reserve(network.size());
  for (const Line& line : network) {
    snapshot.lines.push_back({line.indices, line.burgers, line.polyline().points, line.start == LineEnd::anchor,
                              line.end == LineEnd::anchor});
  }
  for (const Slab& slab : stack.slabs) {
    if (slab.layer == snapshot.layers.size()) snapshot.layers.push_back({slab.layer_name(), 0});
    snapshot.layers.back().top = slab.top;
  }
  return snapshot;
}

void SnapshotLog::offer(std::size_t frame, const Network& network, const Stack& stack) {
  if (frame % stride_ != 0) return;
  kept_.push_back(take_snapshot(frame, network, stack));
  while (kept_.size() > 1 && (kept_.size() > max_frames || point_count(kept_) > max_points)) {
    stride_ *= 2;
    std::erase_if(kept_, [&](const Snapshot& snapshot) { return snapshot.frame % stride_ != 0; });
  }
}

std::vector<Snapshot> SnapshotLog::finish(std::size_t last_frame, const Network& network, const Stack& stack) const {
  std::vector<Snapshot> snapshots = kept_;
  if (!snapshots.empty() && snapshots.back().frame == last_frame) snapshots.pop_back();
  snapshots.push_back(take_snapshot(last_frame, network, stack));
  return snapshots;
}

}  // namespace epidis
