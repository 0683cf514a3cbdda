#include "engine/topology/footing.h"

#include <algorithm>
#include <optional>

#include "engine/core/geometry.h"
#include "engine/network/pieces.h"
#include "engine/sample/on_shape.h"

namespace epidis {
namespace {

/// Out of the crystal, at the last end.
Vector3 heading(const Line& line) { return line.chord(line.segment_count() - 1).normalized(); }

/// A line goes straight on if that soon takes it out. If not, as where two fronts have met, it takes the shortest way.
void reach_surface(Line& line, const Stack& stack) {
  Node tip = line.nodes.back();
  const SurfacePoint nearest = stack.shape->nearest_surface(tip.position);
  if (nearest.distance <= footing_tolerance) return;
  const Vector3 last = line.chord(line.segment_count() - 1);
  const bool buried = stack.holds(tip.position);
  const std::vector<SurfacePoint> ahead =
      stack.shape->crossings(tip.position, tip.position + 3 * nearest.distance * last.normalized());
  const bool goes_straight = buried && !ahead.empty();
  tip.position = goes_straight ? ahead.front().position : nearest.position;
  if (goes_straight || !buried || nearest.distance < last.norm() / 4) line.nodes.pop_back();
  line.nodes.push_back(tip);
}

/// Where the surface folds inward, an end is caught if it cannot grow out through one of the facets, or if its tension
/// pulls it to the edge along both.
std::optional<Footing> groove_between(const Face& own, const Face& other, const Vector3& point, const Vector3& heading,
                                      const Stack& stack, double reach) {
  constexpr double least_share = 0.05, least_slope = 0.1, slit = -0.95;
  const double cosine = own.normal.dot(other.normal);
  if (cosine < slit || cosine > 1 - 1e-6) return std::nullopt;
  const Vector3 sideways = 3 * reach * (own.normal - other.normal).normalized();
  if (!stack.holds(point + sideways) || !stack.holds(point - sideways)) return std::nullopt;

  const Eigen::Matrix2d to_shares = Eigen::Matrix2d{{1, cosine}, {cosine, 1}}.inverse();
  const Vector2 slopes(own.normal.dot(heading), other.normal.dot(heading));
  const bool grows = own.rate > 0 || other.rate > 0;
  if ((to_shares * slopes).minCoeff() < least_share && !(grows && slopes.minCoeff() < least_slope)) return std::nullopt;
  // An etch uncovers a line where it lies.
  if (!grows) return Footing{(own.normal + other.normal).normalized(), 0, 0, true};
  const Vector2 shares = to_shares * Vector2(own.rate, other.rate);
  const Vector3 velocity = shares[0] * own.normal + shares[1] * other.normal;
  return Footing{velocity.normalized(), velocity.norm(), 0, true};
}

/// The face that the line leaves most steeply, of those that its end lies on. At the rim of the mask an end keeps its
/// kind.
const Face& face_under(const Line& line, std::span<const SurfacePoint> near) {
  const auto rank = [&](const SurfacePoint& place) {
    return std::tuple(place.distance <= near.front().distance + footing_tolerance,
                      (place.face->ahead == mask_material) == (line.end == LineEnd::mask),
                      place.face->normal.dot(heading(line)));
  };
  return *std::ranges::max(near, {}, rank).face;
}

double room_for_mirror(const Line& line, const Shape& shape, double longest) {
  const MeasuredLine path(line);
  const Node& tip = line.nodes.back();
  const double length = std::min(longest, path.length());
  const Vector3 inward = (path.node_at(path.length() - length).position - tip.position).normalized();
  const Vector3 outward = inward - 2 * inward.dot(tip.footing.normal) * tip.footing.normal;
  for (const SurfacePoint& crossing : shape.crossings(tip.position, tip.position + 2 * length * outward)) {
    if (crossing.face->normal.dot(outward) < 0) return crossing.distance / 2;
  }
  return length;
}

void settle_last_end(Line& line, const Stack& stack, double longest_mirror) {
  reach_surface(line, stack);
  const double reach = core_of(line, *stack.slabs.front().material).radius;
  Node& tip = line.nodes.back();
  const std::vector<SurfacePoint> near = stack.shape->surface_within(tip.position, reach);
  const Face& face = face_under(line, near);
  line.end = end_on(*stack.shape, face);
  tip.footing = {face.normal, face.rate};
  if (line.end == LineEnd::mask) return;
  for (const SurfacePoint& other : near) {
    if (line.pinned || tip.footing.in_groove || other.face->ahead == mask_material) continue;
    tip.footing = groove_between(face, *other.face, tip.position, heading(line), stack, reach).value_or(tip.footing);
  }
  tip.footing.room = room_for_mirror(line, *stack.shape, longest_mirror);
}

}  // namespace

void settle_ends(Network& network, const Stack& stack, double longest_mirror) {
  for (Line& line : network) {
    if (!line.active) continue;
    if (is_on_surface(line.end)) settle_last_end(line, stack, longest_mirror);
    if (!is_on_surface(line.start)) continue;
    line = reversed(std::move(line));
    settle_last_end(line, stack, longest_mirror);
    line = reversed(std::move(line));
  }
}

}  // namespace epidis
