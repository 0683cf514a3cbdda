#include "engine/analysis/snapshots.h"

#include <algorithm>

#include "engine/shape/shape.h"

namespace epidis {
namespace {

/// A layer counts as a point, since a superlattice may have thousands.
std::size_t point_count(const std::vector<Snapshot>& snapshots) {
  std::size_t count = 0;
  for (const Snapshot& snapshot : snapshots) {
    count += snapshot.layers.size() + snapshot.facets.size() + snapshot.stress.values.size();
    for (const Snapshot::Dislocation& line : snapshot.lines) count += line.points.size();
  }
  return count;
}

void add_facets(const Shape& shape, Snapshot& snapshot) {
  using Kind = Snapshot::Facet::Kind;
  for (Snapshot::Stratum& layer : snapshot.layers) layer.top = shape.floor();
  const auto add = [&](const Face& face, Kind kind) {
    snapshot.facets.push_back({face.corners, kind, std::max(face.behind, 0)});
    if (kind == Kind::bare_mask) return;
    double& top = snapshot.layers[face.behind].top;
    for (const Vector3& corner : face.corners) top = std::max(top, corner.z());
  };
  for (const Face& face : shape.surface()) {
    add(face, face.ahead == open_air ? Kind::open : face.ahead == sealed_void ? Kind::in_void : Kind::on_mask);
  }
  for (const Face& face : shape.interfaces()) add(face, Kind::interface);
  for (const Face& face : shape.bare_mask()) add(face, Kind::bare_mask);
  // A layer that has no volume lies on the one before.
  for (std::size_t i = 1; i < snapshot.layers.size(); ++i) {
    if (snapshot.layers[i].top == shape.floor()) snapshot.layers[i].top = snapshot.layers[i - 1].top;
  }
}

}  // namespace

Snapshot take_snapshot(std::size_t frame, const Network& network, const Stack& stack, const Survey& survey) {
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
  if (stack.shape) add_facets(*stack.shape, snapshot);
  snapshot.stress = survey.grid;
  return snapshot;
}

void SnapshotLog::offer(std::size_t frame, const Network& network, const Stack& stack, const Survey& survey) {
  if (frame % stride_ != 0) return;
  kept_.push_back(take_snapshot(frame, network, stack, survey));
  while (kept_.size() > 1 && (kept_.size() > max_frames || point_count(kept_) > max_points)) {
    stride_ *= 2;
    std::erase_if(kept_, [&](const Snapshot& snapshot) { return snapshot.frame % stride_ != 0; });
  }
}

std::vector<Snapshot> SnapshotLog::finish(std::size_t last_frame, const Network& network, const Stack& stack,
                                          const Survey& survey) const {
  std::vector<Snapshot> snapshots = kept_;
  if (!snapshots.empty() && snapshots.back().frame == last_frame) snapshots.pop_back();
  snapshots.push_back(take_snapshot(last_frame, network, stack, survey));
  return snapshots;
}

}  // namespace epidis
