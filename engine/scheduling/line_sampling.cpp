#include "engine/scheduling/line_sampling.h"

#include "engine/fields/sampling.h"
#include "engine/scheduling/repose.h"

namespace epidis {
namespace {

/// Those of `sampled` from which a node that takes part in time steps is interpolated.
std::vector<std::size_t> needed_of(const Line& line, std::span<const std::size_t> sampled) {
  std::vector<std::size_t> needed;
  for (std::size_t k = 0; k < sampled.size(); ++k) {
    const std::size_t first = k > 0 ? sampled[k - 1] + 1 : 0;
    const std::size_t end = k + 1 < sampled.size() ? sampled[k + 1] : line.nodes.size();
    for (std::size_t i = first; i < end; ++i) {
      if (is_deep_in_repose(line, i)) continue;
      needed.push_back(sampled[k]);
      break;
    }
  }
  return needed;
}

}  // namespace

LineSampling::LineSampling(const Line& line, std::span<const Region> regions,
                           const std::function<double(std::size_t node)>& gap, double refine) {
  // Of the gap. Interpolation then changes a 1/r field by 1 % at most.
  const auto spacing = [&](std::size_t node) { return 0.2 * gap(node) / refine; };
  nodes_ = needed_of(line, sampled_nodes(line, regions, spacing));
  for (std::size_t i = 0; i < line.segment_count(); ++i) {
    if (line.nodes[i].repose.resting && line.nodes[i + 1].repose.resting) continue;
    const std::size_t region = region_index(regions, line.nodes[i].position.z());
    if (line.chord(i).norm() > spacing(i) && region_index(regions, line.nodes[i + 1].position.z()) == region) {
      long_segments_.push_back(i);
    }
  }
}

void LineSampling::add_points(const Line& line, const Stack& stack, std::vector<FieldPoint>& points) const {
  const double radius = core_of(line, *stack.slabs.back().material).radius;
  for (const std::size_t i : nodes_) points.push_back({line.nodes[i].position, radius});
  for (const std::size_t i : long_segments_) points.push_back({line.nodes[i].position + line.chord(i) / 2, radius});
}

std::vector<Stress> LineSampling::nodal_values(const Line& line, std::span<const Stress> values) const {
  const std::vector<Stress> plain = interpolated(line, nodes_, values);
  std::vector<Stress> stresses = plain;
  for (std::size_t k = 0; k < long_segments_.size(); ++k) {
    const std::size_t segment = long_segments_[k];
    const Stress bulge = values[nodes_.size() + k] - (plain[segment] + plain[segment + 1]) / 2;
    for (const std::size_t i : {segment, segment + 1}) {
      const bool on_seam = line.joined() && (i == 0 || i == line.segment_count());
      const Stress part = line.chord(segment).norm() / (3 * line.length_at(i)) * bulge;
      stresses[i] += part;
      if (on_seam) stresses[line.segment_count() - i] += part;
    }
  }
  return stresses;
}

}  // namespace epidis
