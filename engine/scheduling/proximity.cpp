#include "engine/scheduling/proximity.h"

#include <algorithm>

#include "engine/core/disjoint_sets.h"
#include "engine/core/parallel.h"
#include "engine/forces/forces.h"

namespace epidis {
namespace {

/// Since its background was last worked out.
bool has_glided(const Line& line, const Run& run) {
  constexpr double least_glide = 0.03;
  // The drift of an exit is mostly growth.
  for (std::size_t i = std::max<std::size_t>(run.first, 1); i <= std::min(run.end, line.segment_count() - 1); ++i) {
    if (glide_part(line.nodes[i].background.drift, line.burgers, line.tangent(i)).norm() > least_glide) return true;
  }
  return false;
}

}  // namespace

Box bounds_of(const Network& network, std::span<const std::size_t> members, double cell_size) {
  Box all;
  for (const std::size_t index : members) {
    Box own;
    for (const Node& node : network[index].nodes) own.extend(node.position);
    if (!all.isEmpty())
      own.translate(all.center() + nearest_image(own.center() - all.center(), cell_size) - own.center());
    all.extend(own);
  }
  return all;
}

Proximity::Proximity(Network& network, double cell_size)
    : network_(network), cell_size_(cell_size), search_(network, cell_size), continuations_(network, cell_size) {}

std::span<const Run> Proximity::runs_of(std::size_t line) const {
  return std::ranges::equal_range(search_.runs(), line, {}, &Run::line);
}

std::vector<std::size_t> Proximity::joined(std::span<const std::size_t> parties, std::span<const std::size_t> moving,
                                           double reach, double glide_reach) const {
  std::vector<std::vector<std::size_t>> neighbours(moving.size());
  for_each_index(moving.size(), [&](std::size_t i) {
    for (const Run& run : runs_of(moving[i])) {
      std::ranges::copy(search_.lines_near(run, has_glided(network_[run.line], run) ? glide_reach : reach, parties),
                        std::back_inserter(neighbours[i]));
    }
    for (const Node& node : network_[moving[i]].nodes) {
      continuations_.passing(node.position, [&](std::size_t line, double distance) {
        if (distance < reach) neighbours[i].push_back(line);
      });
    }
  });

  DisjointSets<std::size_t> sets(parties.size());
  std::vector<std::optional<std::size_t>> firsts(parties.size());
  for (std::size_t line = 0; line < parties.size(); ++line) {
    std::optional<std::size_t>& first = firsts[parties[line]];
    if (!first) first = line;
    sets.join(*first, line);
  }
  for (std::size_t i = 0; i < moving.size(); ++i) {
    for (const std::size_t other : neighbours[i]) sets.join(moving[i], other);
  }
  std::vector<std::size_t> numbers(parties.size());
  for (std::size_t line = 0; line < numbers.size(); ++line) numbers[line] = sets.of(line);
  return numbers;
}

std::optional<Vector3> Proximity::measure_room(std::span<const std::size_t> parties,
                                               std::span<const std::size_t> members, const LagLimits& limits) {
  const Box bounds = bounds_of(network_, members, cell_size_);
  const double to_images = cell_size_ - bounds.sizes().head<2>().maxCoeff();
  const bool compact = to_images > std::max(cell_size_ / 4, 2 * limits.reach());
  for (const std::size_t index : members) {
    std::vector<Node>& nodes = network_[index].nodes;
    std::vector<double> gaps(nodes.size(), compact ? to_images : cell_size_);
    for (const Run& run : runs_of(index)) {
      const std::vector<double> distances = search_.nearest_to(run, parties);
      for (std::size_t segment = run.first; segment < run.end; ++segment) {
        for (const std::size_t i : {segment, segment + 1}) gaps[i] = std::min(gaps[i], distances[segment - run.first]);
      }
    }
    if (network_[index].joined()) gaps.front() = gaps.back() = std::min(gaps.front(), gaps.back());
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      continuations_.passing(nodes[i].position, [&](std::size_t line, double distance) {
        if (parties[line] != parties[index]) gaps[i] = std::min(gaps[i], std::max(distance, limits.reach() / 4));
      });
      nodes[i].background.gap = gaps[i];
      nodes[i].background.leeway = limits.leeway(gaps[i]);
    }
  }
  return compact ? std::optional<Vector3>(bounds.center()) : std::nullopt;
}

}  // namespace epidis
