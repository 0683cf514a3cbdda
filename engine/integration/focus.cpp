#include "engine/integration/focus.h"

#include <algorithm>

#include "engine/core/geometry.h"
#include "engine/mobility/glide.h"

namespace epidis {
namespace {

/// Of the greatest speed. What is slower is left to the steps in which all nodes take part.
constexpr double least_share = 0.02;
constexpr int steps_between_looks = 8;

/// Around the fast nodes, so that their neighbours can follow.
constexpr double margin = 8;

/// A junction moves with all its arms, and a stretch of screw chooses its plane as one.
bool may_rest(const Line& line, std::size_t node) {
  if ((node == 0 && line.start == LineEnd::junction) ||
      (node == line.segment_count() && line.end == LineEnd::junction)) {
    return false;
  }
  return line.burgers.normalized().cross(line.tangent(node)).norm() > 2 * screw_angle;
}

}  // namespace

void Focus::observe(const Network& network, const Travels& travels, Brevity next_step) {
  fast_points_.clear();
  steps_ = next_step == Brevity::instant ? (steps_ + 1) % steps_between_looks : 0;
  if (next_step == Brevity::ordinary) return;
  double greatest = 0;
  for (const std::vector<double>& line : travels) greatest = std::max(greatest, std::ranges::max(line));
  for (std::size_t line = 0; line < network.size(); ++line) {
    for (std::size_t i = 0; i < travels[line].size(); ++i) {
      const Vector3& position = network[line].nodes[i].position;
      const bool covered = !fast_points_.empty() && (position - fast_points_.back()).norm() < margin / 3;
      if (travels[line][i] > least_share * greatest && !covered) fast_points_.push_back(position);
    }
  }
  // Beyond this the search would cost more than it saves.
  constexpr std::size_t most_points = 200;
  if (fast_points_.size() > most_points) fast_points_.clear();
}

std::vector<std::vector<bool>> Focus::resting(const Network& network, double cell_size, double refine) const {
  std::vector<std::vector<bool>> resting;
  if (fast_points_.empty() || steps_ == 0) return resting;
  for (const Line& line : network) {
    std::vector<bool>& flags = resting.emplace_back(line.nodes.size());
    for (std::size_t i = 0; i < flags.size(); ++i) {
      const Vector3& position = line.nodes[i].position;
      const double reach = margin * refine + 2 * line.length_at(i);
      flags[i] = may_rest(line, i) && std::ranges::none_of(fast_points_, [&](const Vector3& point) {
                   return std::abs(position.z() - point.z()) < reach &&
                          nearest_image(position - point, cell_size).norm() < reach;
                 });
    }
  }
  return resting;
}

}  // namespace epidis
