#include "engine/topology/facet_escape.h"

#include <algorithm>

#include "engine/network/pieces.h"
#include "engine/shape/shape.h"

namespace epidis {
namespace {

/// Crossings that are closer than this along the line are one.
constexpr double same_crossing = 1e-3;

/// The image force fades inside the core, so a line that runs along just under a facet would never quite reach it.
void lift_grazing_nodes(Line& line, const Shape& shape, double radius) {
  constexpr double grazing_slope = 0.1;
  for (std::size_t i = 1; i < line.segment_count() && !line.pinned; ++i) {
    const double shorter = std::min(line.chord_before(i).norm(), line.chord_after(i).norm());
    Vector3& position = line.nodes[i].position;
    const std::vector<SurfacePoint> near =
        shape.surface_within(position, std::min(grazing_slope * shorter, radius / 2));
    if (!near.empty()) position = near.front().position + same_crossing * near.front().face->normal;
  }
}

/// From 0 to its length.
std::vector<double> cuts_along(const MeasuredLine& path, const Shape& shape) {
  const std::vector<Node>& nodes = path.line().nodes;
  std::vector<double> cuts{0};
  for (std::size_t i = 0; i + 1 < nodes.size(); ++i) {
    for (const SurfacePoint& crossing : shape.crossings(nodes[i].position, nodes[i + 1].position)) {
      const double arc = path.arc_at(i, 0) + crossing.distance;
      if (arc > cuts.back() + same_crossing && arc < path.length() - same_crossing) cuts.push_back(arc);
    }
  }
  cuts.push_back(path.length());
  return cuts;
}

/// Makes one line of the last and the first piece of a joined line.
void close_seam(Network& pieces) {
  if (pieces.size() > 1 && pieces.front().start == LineEnd::joined && pieces.back().end == LineEnd::joined) {
    Line& last = pieces.back();
    const Vector3 period = last.nodes.back().position - pieces.front().nodes.front().position;
    last.nodes.pop_back();
    for (const Node& node : pieces.front().nodes) last.nodes.emplace_back(node).position += period;
    last.end = pieces.front().end;
    pieces.erase(pieces.begin());
  }
  for (Line& piece : pieces) {
    if (piece.start == piece.end) continue;
    for (LineEnd* end : {&piece.start, &piece.end}) *end = *end == LineEnd::joined ? LineEnd::top : *end;
  }
}

}  // namespace

void append_parts_in_shape(Line line, const Stack& stack, Network& parts) {
  const double radius = core_of(line, *stack.slabs.front().material).radius;
  lift_grazing_nodes(line, *stack.shape, radius);
  const MeasuredLine path(std::move(line));
  const std::vector<double> cuts = cuts_along(path, *stack.shape);
  Network pieces;
  for (std::size_t i = 1; i < cuts.size(); ++i) {
    if (!stack.holds(path.node_at((cuts[i - 1] + cuts[i]) / 2).position)) continue;
    Line& piece = pieces.emplace_back(cuts.size() == 2 ? path.line() : path.piece(cuts[i - 1], cuts[i], radius / 4));
    if (i > 1) piece.start = LineEnd::top;
    if (i + 1 < cuts.size()) piece.end = LineEnd::top;
  }
  close_seam(pieces);
  std::ranges::move(pieces, std::back_inserter(parts));
}

}  // namespace epidis
