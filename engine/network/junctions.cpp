#include "engine/network/junctions.h"

#include <algorithm>
#include <map>
#include <optional>

#include "engine/core/geometry.h"

namespace epidis {
namespace {

constexpr double rounding = 1e-6;

std::optional<std::pair<Arm, Arm>> continuing_arms(const Network& network, double cell_size) {
  for (const Junction& junction : junctions_of(network, cell_size)) {
    for (std::size_t i = 0; i < junction.size(); ++i) {
      for (std::size_t j = i + 1; j < junction.size(); ++j) {
        if (junction[i].outward_indices(network) == -junction[j].outward_indices(network)) {
          return std::pair(junction[i], junction[j]);
        }
      }
    }
  }
  return std::nullopt;
}

/// `second` must be a later line than `first`, or the same.
void join(Network& network, const Arm& first, const Arm& second) {
  Line& line = network[first.line];
  if (first.line == second.line) {
    line.start = line.end = LineEnd::joined;
    return;
  }
  if (first.at_start) line = reversed(line);
  const Line rest = second.at_start ? network[second.line] : reversed(network[second.line]);
  const Vector3 shift = line.nodes.back().position - rest.nodes.front().position;
  for (std::size_t i = 1; i < rest.nodes.size(); ++i) {
    line.nodes.push_back(rest.nodes[i]);
    line.nodes.back().position.head<2>() += shift.head<2>();
  }
  line.end = rest.end;
  line.active = line.active || rest.active;
  network.erase(network.begin() + static_cast<std::ptrdiff_t>(second.line));
}

}  // namespace

bool same_place(const Vector3& first, const Vector3& second, double cell_size) {
  return std::abs(first.z() - second.z()) < rounding && nearest_image(first - second, cell_size).norm() < rounding;
}

std::vector<Junction> junctions_of(const Network& network, double cell_size) {
  std::vector<Junction> junctions;
  std::multimap<double, std::size_t> by_height;
  for (std::size_t line = 0; line < network.size(); ++line) {
    for (const Arm arm : {Arm{line, true}, Arm{line, false}}) {
      if ((arm.at_start ? network[line].start : network[line].end) != LineEnd::junction) continue;
      const Vector3& position = arm.position(network);
      const auto end = by_height.upper_bound(position.z() + rounding);
      auto known = std::find_if(by_height.lower_bound(position.z() - rounding), end, [&](const auto& entry) {
        return same_place(junctions[entry.second].front().position(network), position, cell_size);
      });
      if (known == end) {
        known = by_height.emplace(position.z(), junctions.size());
        junctions.emplace_back();
      }
      junctions[known->second].push_back(arm);
    }
  }
  return junctions;
}

void join_through_junctions(Network& network, double cell_size) {
  while (const auto arms = continuing_arms(network, cell_size)) join(network, arms->first, arms->second);
}

}  // namespace epidis
