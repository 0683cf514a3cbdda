#include "engine/mobility/traders.h"

#include <algorithm>

#include "engine/mobility/climb.h"

namespace epidis {

std::vector<Trader> traders_in(const Network& network, const Stack& stack, const Physics& physics, double temperature) {
  std::vector<Trader> traders;
  for (std::size_t index = 0; index < network.size(); ++index) {
    const Line& line = network[index];
    if (line.pinned) continue;
    const Material* material = nullptr;
    double rate = 0;
    const std::size_t end = line.nodes.size() - (line.joined() || is_free(line.end) ? 1 : 0);
    for (std::size_t i = is_free(line.start) ? 1 : 0; i < end; ++i) {
      if (const Material* here = stack.slab_at(line.nodes[i].position).material; here != material) {
        material = here;
        rate = bulk_rate(line, *material, temperature, physics, line_spacing(stack, network.size()));
      }
      if (rate > 0) traders.push_back({index, i, material, rate * line.length_at(i)});
    }
  }
  return traders;
}

bool climb_is_noticeable(const Network& network, std::span<const Trader> traders, double duration) {
  // The potentials are unknown before the first step.
  constexpr double least_drive = 1, picometre = 1e-3;
  return std::ranges::any_of(traders, [&](const Trader& trader) {
    const Line& line = network[trader.line];
    const Node& node = line.nodes[trader.node];
    const double drive = std::max(std::abs(node.potential - node.ambient_potential), least_drive);
    return trader.rate * drive * duration > picometre * line.burgers.norm() * line.length_at(trader.node);
  });
}

}  // namespace epidis
