#include "engine/fields/virtual_lines.h"

#include <algorithm>
#include <cmath>
#include <ranges>

#include "engine/core/geometry.h"

namespace epidis {
namespace {

/// The image of a line in `surface`. An end at the height `far_side` has its image in the open.
Polyline mirror_image(const Polyline& line, double surface, double far_side, double beyond) {
  Polyline image{line.burgers, {}};
  if (line.points.back().z() == far_side) image.points.push_back(at_height(line.points.back(), beyond));
  for (const Vector3& point : std::views::reverse(line.points)) {
    image.points.push_back(at_height(point, 2 * surface - point.z()));
  }
  if (line.points.front().z() == far_side) image.points.push_back(at_height(line.points.front(), beyond));
  return image;
}

}  // namespace

double floor_under(const Network& network, double cell_size, double lowest) {
  for (const Line& line : network) {
    for (const Node& node : line.nodes) lowest = std::min(lowest, node.position.z());
  }
  return lowest - endless_cells * cell_size;
}

std::vector<Polyline> real_lines(const Network& network, const Stack& stack, double floor) {
  const double lowest = stack.is_plate() ? stack.bottom() : floor;
  std::vector<Polyline> lines = polylines(network);
  for (std::size_t i = 0; i < lines.size(); ++i) {
    std::vector<Vector3>& points = lines[i].points;
    if (network[i].start == LineEnd::anchor) points.insert(points.begin(), at_height(points.front(), lowest));
    if (network[i].end == LineEnd::anchor) points.push_back(at_height(points.back(), lowest));
  }
  return lines;
}

std::vector<Polyline> with_virtual_lines(std::vector<Polyline> lines, const Stack& stack, double floor) {
  const double top = stack.top(), bottom = stack.is_plate() ? stack.bottom() : floor, cell = stack.cell_size;
  const double room = stack.is_plate() ? endless_cells * cell : 0;
  // Ends that moved with the surface would spoil the kept tables of the far field at every step.
  const double above = cell * std::ceil((2 * top - bottom + room) / cell);
  const double below = cell * std::floor((2 * bottom - top - room) / cell);
  const std::size_t count = lines.size();
  for (std::size_t i = 0; i < count; ++i) {
    lines.push_back(mirror_image(lines[i], top, bottom, above));
    if (stack.is_plate()) lines.push_back(mirror_image(lines[i], bottom, top, below));
  }
  return lines;
}

}  // namespace epidis
