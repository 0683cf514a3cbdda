#include "engine/topology/extension.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "engine/forces/forces.h"
#include "engine/mobility/glide.h"
#include "engine/network/pieces.h"

namespace epidis {
namespace {

/// Unit vectors that point out of the crystal through a facet with this normal.
std::vector<Vector3> candidates(const Slab& slab, const Vector3& normal) {
  std::vector<Vector3> directions{normal, Vector3::UnitZ()};
  // <11-20> and <10-10> alternate every 30° in the basal plane.
  for (int i = 0; i < 12 && is_hexagonal(slab.material->structure); ++i) {
    const double angle = i * std::numbers::pi / 6;
    directions.emplace_back(slab.rotation * Vector3(std::cos(angle), std::sin(angle), 0));
  }
  std::erase_if(directions, [&](const Vector3& direction) { return direction.dot(normal) <= screw_angle; });
  return directions;
}

/// For a line that ends on a growing surface. Nothing if its own direction is the best.
std::optional<Vector3> better_direction(const Line& line, const Stack& stack, const Media& media,
                                        const Physics& physics, double growth_rate) {
  const Slab& slab = stack.slabs.back();
  const Medium& medium = media.of(*slab.material);
  const Vector3& normal = line.nodes.back().footing.normal;
  const Vector3 own = line.chord(line.segment_count() - 1).normalized();
  const auto energy = [&](const Vector3& direction) {
    return medium.energy_factor(line.burgers, direction) / std::max(direction.dot(normal), 1e-9);
  };

  const Glide glide = free_glide(line, line.segment_count(), stack, physics);
  const double curling_force = core_of(line, *slab.material).energy / core_of(line, *slab.material).radius;
  const bool glides = glide.mobility(curling_force) * curling_force > growth_rate, level = normal.z() == 1;
  if (level && glides && glide.in_slip_plane) return std::nullopt;
  const auto reached_by_glide = [&](const Vector3& direction) {
    return glides && std::abs(direction.dot(own.cross(glide.direction))) < screw_angle;
  };

  // Less than this is a turn of under a degree.
  constexpr double least_gain = 1e-4;
  double lowest = (1 - least_gain) * energy(own);
  std::optional<Vector3> best;
  for (const Vector3& direction : candidates(slab, normal)) {
    if ((level && reached_by_glide(direction)) || energy(direction) >= lowest) continue;
    lowest = energy(direction);
    best = direction;
  }
  return best && reached_by_glide(*best) ? std::nullopt : best;
}

void turn_last_tip(Line& line, const Stack& stack, const Media& media, const Physics& physics, double growth_rate) {
  const std::optional<Vector3> direction = better_direction(line, stack, media, physics, growth_rate);
  const MeasuredLine path(line);
  const double radius = core_of(line, *stack.slabs.back().material).radius;
  if (!direction || path.length() < 4 * radius) return;
  Line turned = path.piece(0, path.length() - radius, radius / 2);
  Node tip = line.nodes.back();
  const Vector3 corner = turned.nodes.back().position, normal = tip.footing.normal;
  const double depth = normal.dot(tip.position - corner);
  // A line this close to the surface is about to leave through it.
  if (depth < radius / 4) return;
  tip.position = corner + *direction * (depth / direction->dot(normal));
  if (!stack.shape) tip.position.z() = stack.top();
  turned.nodes.push_back(tip);
  line = std::move(turned);
}

}  // namespace

void turn_tips(Line& line, const Stack& stack, const Media& media, const Physics& physics, double growth_rate,
               bool ends_climb) {
  const auto rate_at = [&](const Node& tip) { return stack.shape ? tip.footing.rate : growth_rate; };
  const auto follows_rule = [&](LineEnd end, const Node& tip) {
    const bool balances = tip.footing.in_groove || (ends_climb && tip.footing.lets_end_climb());
    return end == LineEnd::top && rate_at(tip) > 0 && !balances;
  };
  if (line.pinned || !physics.extension) return;
  if (follows_rule(line.end, line.nodes.back())) turn_last_tip(line, stack, media, physics, rate_at(line.nodes.back()));
  if (!follows_rule(line.start, line.nodes.front())) return;
  line = reversed(std::move(line));
  turn_last_tip(line, stack, media, physics, rate_at(line.nodes.back()));
  line = reversed(std::move(line));
}

}  // namespace epidis
