#include "engine/fields/sampling.h"

namespace epidis {

std::vector<std::size_t> sampled_nodes(const Line& line, std::span<const Region> regions,
                                       const std::function<double(std::size_t node)>& spacing) {
  constexpr double straightness = 0.999;  // The least ratio of a chord to its arc.
  const std::vector<double> arcs = line.arc_lengths();
  std::vector<std::size_t> sampled{0};
  for (std::size_t next = 2; next < line.nodes.size(); ++next) {
    const Vector3 &from = line.nodes[sampled.back()].position, &to = line.nodes[next].position;
    const std::size_t region = region_index(regions, from.z());
    const double arc = arcs[next] - arcs[sampled.back()];
    if (arc > spacing(sampled.back()) || (to - from).norm() < straightness * arc ||
        region_index(regions, to.z()) != region || region_index(regions, line.nodes[next - 1].position.z()) != region) {
      sampled.push_back(next - 1);
    }
  }
  sampled.push_back(line.nodes.size() - 1);
  return sampled;
}

std::vector<Stress> interpolated(const Line& line, std::span<const std::size_t> sampled,
                                 std::span<const Stress> values) {
  const std::vector<double> arcs = line.arc_lengths();
  std::vector<Stress> stresses(line.nodes.size(), Stress::Zero());
  for (std::size_t k = 0; k < sampled.size(); ++k) stresses[sampled[k]] = values[k];
  for (std::size_t k = 1; k < sampled.size(); ++k) {
    const std::size_t from = sampled[k - 1], to = sampled[k];
    for (std::size_t i = from + 1; i < to; ++i) {
      stresses[i] = values[k - 1] + (arcs[i] - arcs[from]) / (arcs[to] - arcs[from]) * (values[k] - values[k - 1]);
    }
  }
  return stresses;
}

}  // namespace epidis
