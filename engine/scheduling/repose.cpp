#include "engine/scheduling/repose.h"

#include <algorithm>

#include "engine/core/geometry.h"

namespace epidis {
namespace {

/// In cells. The longest lateral wave falls to 1 % over this depth.
constexpr double least_depth = 0.75;

/// The most that a node may have to make up at once.
constexpr double unnoticed_travel = 0.25;

}  // namespace

ReposeRule::ReposeRule(const Moment& now)
    : cell_size_(now.stack.cell_size),
      ceiling_(now.stack.top() - least_depth * now.refine() * cell_size_),
      margin_(cell_size_ / 8 * now.refine()) {
  const Step& step = now.step();
  // Growth bends a plate, and heat strains every layer, at any depth.
  if (step.growth_rate() <= 0 || step.end_temperature != step.start_temperature || now.stack.is_plate() ||
      now.problem->numerics.integrator == Integrator::abm) {
    return;
  }
  longest_rest_ = cell_size_ / (3 * now.refine() * step.growth_rate());
  least_speed_ = unnoticed_travel / (now.refine() * now.refine() * longest_rest_);
}

std::vector<Vector3> ReposeRule::moving_points(const Network& lines) const {
  std::vector<Vector3> moving;
  for (const Line& line : lines) {
    for (const Node& node : line.nodes) {
      if (node.position.z() > ceiling_ + margin_ || node.repose.speed < least_speed_) continue;
      if (moving.empty() || (node.position - moving.back()).norm() > margin_ / 8) moving.push_back(node.position);
    }
  }
  return moving;
}

bool ReposeRule::is_near(const Vector3& position, std::span<const Vector3> points) const {
  return std::ranges::any_of(points, [&](const Vector3& point) {
    return std::abs(position.z() - point.z()) < margin_ && nearest_image(position - point, cell_size_).norm() < margin_;
  });
}

std::vector<Vector3> ReposeRule::motion_around(const Vector3& place, const Network& lines) const {
  std::vector<Vector3> others = moving_points(lines), found;
  const auto belongs = [&](const Vector3& point) {
    return is_near(point, found) ||
           (is_buried(point) && nearest_image(point - place, cell_size_).head<2>().norm() < 2 * margin_);
  };
  for (auto next = std::ranges::find_if(others, belongs); next != others.end();
       next = std::ranges::find_if(others, belongs)) {
    if (next->z() > ceiling_) return {};
    found.push_back(*next);
    others.erase(next);
  }
  return found;
}

bool ReposeRule::apply(Network& lines, bool may_rest) const {
  if (longest_rest_ == 0) return false;
  const std::vector<Vector3> moving = moving_points(lines);
  bool woke = false;
  for (Line& line : lines) {
    for (Node& node : line.nodes) {
      if (!node.repose.resting && !may_rest) continue;
      const bool rests = node.position.z() < ceiling_ && !is_near(node.position, moving);
      woke = woke || (node.repose.resting && !rests);
      node.repose.resting = rests;
    }
  }
  return woke;
}

bool reaches_top(const Network& lines) {
  return std::ranges::any_of(lines,
                             [](const Line& line) { return line.start == LineEnd::top || line.end == LineEnd::top; });
}

void wake_nodes(Network& lines) {
  for (Line& line : lines) {
    for (Node& node : line.nodes) node.repose.resting = false;
  }
}

bool is_deep_in_repose(const Line& line, std::size_t node) {
  const std::size_t first = node > 0 ? node - 1 : 0, last = std::min(node + 1, line.segment_count());
  return line.nodes[first].repose.resting && line.nodes[node].repose.resting && line.nodes[last].repose.resting;
}

}  // namespace epidis
