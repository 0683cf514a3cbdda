#include "engine/fields/ways_out.h"

#include "engine/fields/virtual_lines.h"
#include "engine/network/pieces.h"
#include "engine/shape/shape.h"

#include "engine/core/geometry.h"

namespace epidis {
namespace {

/// Calls `visit` with the line turned so that each end in turn is its last.
template <class Visit>
void for_each_end(const Network& network, const Visit& visit) {
  for (const Line& line : network) {
    if (line.joined()) continue;
    visit(line);
    visit(reversed(line));
  }
}

/// From the last end outward.
Polyline mirrored_tip(const Line& line) {
  const Node& tip = line.nodes.back();
  const Vector3& normal = tip.footing.normal;
  Polyline image{line.burgers, {tip.position}};
  double room = tip.footing.room;
  for (std::size_t node = line.segment_count(); node > 0 && room > 1e-6; --node) {
    const Vector3 back = -line.chord_before(node), step = back * std::min(1.0, room / back.norm());
    image.points.emplace_back(image.points.back() + step - 2 * step.dot(normal) * normal);
    room -= back.norm();
  }
  return image;
}

/// Where the crystal leaves no room for a mirror image, the way starts just outside the facet.
Vector3 start_in_air(const Line& line, const Vector3& mirror_end, const Stack& stack) {
  constexpr double just_outside = 1e-3;
  const Node& tip = line.nodes.back();
  if (tip.footing.room > just_outside && !stack.holds(mirror_end)) return mirror_end;
  const SurfacePoint nearest = stack.shape->nearest_surface(mirror_end);
  return nearest.position + just_outside * nearest.face->normal;
}

double depths_of(const Network& network, const Stack& stack) {
  return floor_under(network, stack.cell_size, stack.shape->floor());
}

}  // namespace

std::vector<Polyline> lines_with_mirrored_tips(const Network& network, const Stack& stack) {
  const double depths = depths_of(network, stack);
  std::vector<Polyline> lines = polylines(network);
  for_each_end(network, [&](const Line& line) {
    const Vector3& end = line.nodes.back().position;
    if (line.end == LineEnd::anchor) lines.push_back({line.burgers, {end, at_height(end, depths)}});
    if (!is_free(line.end)) return;
    if (Polyline image = mirrored_tip(line); image.points.size() > 1) lines.push_back(std::move(image));
  });
  return lines;
}

std::vector<Polyline> ways_out(const Network& network, const Stack& stack) {
  const Shape& shape = *stack.shape;
  const double sky = shape.top() + endless_cells * stack.cell_size, depths = depths_of(network, stack);
  std::vector<Polyline> ways;
  for_each_end(network, [&](const Line& line) {
    if (!is_on_surface(line.end)) return;
    Polyline way{line.burgers, {mirrored_tip(line).points.back()}};
    const auto add = [&](const Vector3& point) {
      if ((point - way.points.back()).norm() > 1e-6) way.points.push_back(point);
    };
    std::ranges::for_each(shape.way_out(start_in_air(line, way.points.front(), stack)), add);
    const Vector3 last = way.points.back(), beyond = at_height(last, last.z() < shape.floor() ? depths : sky);
    if (shape.crossings(last, beyond).empty()) add(beyond);
    if (way.points.size() > 1) ways.push_back(std::move(way));
  });
  return ways;
}

}  // namespace epidis
