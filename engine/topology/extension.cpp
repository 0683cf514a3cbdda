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

/// Unit vectors that point out of the crystal.
std::vector<Vector3> candidates(const Slab& slab) {
  std::vector<Vector3> directions{Vector3::UnitZ()};
  // <11-20> and <10-10> alternate every 30° in the basal plane.
  for (int i = 0; i < 12 && is_hexagonal(slab.material->structure); ++i) {
    const double angle = i * std::numbers::pi / 6;
    const Vector3 direction = slab.rotation * Vector3(std::cos(angle), std::sin(angle), 0);
    if (direction.z() > screw_angle) directions.push_back(direction);
  }
  return directions;
}

/// For a line that ends on the top surface. Nothing if its own direction is the best.
std::optional<Vector3> better_direction(const Line& line, const Stack& stack, const Media& media,
                                        const Physics& physics, double growth_rate) {
  const Slab& slab = stack.slabs.back();
  const Medium& medium = media.of(*slab.material);
  const Vector3 own = line.chord(line.segment_count() - 1).normalized();
  const auto energy = [&](const Vector3& direction) {
    return medium.energy_factor(line.burgers, direction) / direction.z();
  };

  const Glide glide = free_glide(line, line.segment_count(), stack, physics);
  const double curling_force = core_of(line, *slab.material).energy / core_of(line, *slab.material).radius;
  const bool glides = glide.mobility(curling_force) * curling_force > growth_rate;
  if (glides && glide.in_slip_plane) return std::nullopt;

  // Less than this is a turn of under a degree.
  constexpr double least_gain = 1e-4;
  double lowest = (1 - least_gain) * energy(own);
  std::optional<Vector3> best;
  for (const Vector3& direction : candidates(slab)) {
    const bool reached_by_glide = glides && std::abs(direction.dot(own.cross(glide.direction))) < screw_angle;
    if (reached_by_glide || energy(direction) >= lowest) continue;
    lowest = energy(direction);
    best = direction;
  }
  return best;
}

void turn_last_tip(Line& line, const Stack& stack, const Media& media, const Physics& physics, double growth_rate) {
  const std::optional<Vector3> direction = better_direction(line, stack, media, physics, growth_rate);
  const MeasuredLine path(line);
  const double radius = core_of(line, *stack.slabs.back().material).radius;
  if (!direction || path.length() < 4 * radius) return;
  Line turned = path.piece(0, path.length() - radius, radius / 2);
  const Vector3 corner = turned.nodes.back().position;
  // A line this close to the surface is about to leave through it.
  if (stack.top() - corner.z() < radius / 4) return;
  turned.nodes.push_back(line.nodes.back());
  turned.nodes.back().position = corner + *direction * ((stack.top() - corner.z()) / direction->z());
  turned.nodes.back().position.z() = stack.top();
  line = std::move(turned);
}

}  // namespace

void turn_tips(Line& line, const Stack& stack, const Media& media, const Physics& physics, double growth_rate) {
  if (line.end == LineEnd::top) turn_last_tip(line, stack, media, physics, growth_rate);
  if (line.start != LineEnd::top) return;
  line = reversed(std::move(line));
  turn_last_tip(line, stack, media, physics, growth_rate);
  line = reversed(std::move(line));
}

}  // namespace epidis
