#include "engine/scheduling/closeup.h"

#include <algorithm>
#include <numeric>

#include "engine/core/geometry.h"
#include "engine/integration/resolution.h"
#include "engine/network/neighbours.h"
#include "engine/network/pieces.h"
#include "engine/scheduling/lag_limits.h"
#include "engine/scheduling/line_sampling.h"
#include "engine/scheduling/proximity.h"

namespace epidis {
namespace {

/// Nodes move within this distance of the fast points. The lines are taken along for as far again.
constexpr double active_radius = 25;

/// In fewer nodes a step costs too little for the cutting to pay.
constexpr std::size_t least_nodes = 150;

std::size_t node_count(const Network& lines) {
  std::size_t count = 0;
  for (const Line& line : lines) count += line.nodes.size();
  return count;
}

bool is_near(const Vector3& start, const Vector3& end, std::span<const Vector3> points, double distance,
             double cell_size) {
  const Vector3 middle = (start + end) / 2;
  const double height = distance + std::abs(end.z() - start.z()) / 2;
  return std::ranges::any_of(points, [&](const Vector3& point) {
    return std::abs(point.z() - middle.z()) < height &&
           distance_to_segment(middle + nearest_image(point - middle, cell_size), start, end) < distance;
  });
}

/// The part of one line in a close-up.
struct Selection {
  std::vector<bool> moving;  ///< By node.
  std::vector<bool> taken;   ///< By segment.
};

Selection selection_of(const Line& line, std::span<const Vector3> points, double radius, double cell_size) {
  const std::size_t count = line.segment_count();
  Selection selection{std::vector<bool>(count + 1), std::vector<bool>(count)};
  for (std::size_t i = 0; i < count; ++i)
    selection.taken[i] = is_near(line.nodes[i].position, line.nodes[i + 1].position, points, 2 * radius, cell_size);
  for (std::size_t i = 0; i <= count; ++i) {
    const Node& node = line.nodes[i];
    if (!selection.taken[std::min(i, count - 1)] || node.repose.resting) continue;
    selection.moving[i] = is_near(node.position, node.position, points, radius, cell_size);
    if (!selection.moving[i]) continue;
    // The stress of what is left out has no limit at the cut, so that must be clear of the node's segments.
    for (std::size_t around = i + 2 * count - 2; around < i + 2 * count + 2; ++around) {
      if (line.joined() || around / count == 2) selection.taken[around % count] = true;
    }
  }
  return selection;
}

}  // namespace

std::optional<Closeup> Closeup::around(std::span<const Vector3> points, Network& whole, OwnField& field,
                                       const Moment& now, std::size_t line_count) {
  // An etch would lower an exit past the nodes that rest under it.
  if (points.empty() || node_count(whole) < least_nodes || now.step().growth_rate() < 0) return std::nullopt;
  Closeup closeup;
  for (std::size_t i = 0; i < whole.size(); ++i) closeup.cut(whole[i], i, points, now, line_count);
  if (closeup.lines.empty() || 2 * node_count(closeup.lines) > node_count(whole) ||
      !closeup.centre_field(now.stack.cell_size)) {
    return std::nullopt;
  }
  if (now.problem->physics.elastic) closeup.carry_rest(whole, field, now);
  closeup.leeway_ = LagLimits(whole, now.stack, now.refine()).leeway(2 * active_radius * now.refine());
  return closeup;
}

void Closeup::cut(Line& line, std::size_t index, std::span<const Vector3> points, const Moment& now,
                  std::size_t line_count) {
  const auto select = [&] { return selection_of(line, points, active_radius * now.refine(), now.stack.cell_size); };
  Selection selection = select();
  const std::size_t count = line.segment_count();
  const std::size_t left_out =
      std::find(selection.taken.begin(), selection.taken.end(), false) - selection.taken.begin();
  if (line.joined() && left_out > 0 && left_out < count) {
    restart_at(line, left_out);
    selection = select();
  }
  for (std::size_t first = 0; first < count; ++first) {
    if (!selection.taken[first]) continue;
    std::size_t last = first;
    while (last < count && selection.taken[last]) ++last;
    Line& piece = lines.emplace_back(Line{line.indices, line.burgers, {}, line.start, line.end, line.pinned});
    for (std::size_t i = first; i <= last; ++i)
      piece.nodes.emplace_back(line.nodes[i]).repose.resting = !selection.moving[i];
    const bool opened = line.joined() && last - first < count;
    if (first > 0 || opened) piece.start = LineEnd::junction;
    if (last < count || opened) piece.end = LineEnd::junction;
    origins_.push_back({index, first, last + 1, resolution_of(line, now, line_count).spacing});
    first = last;
  }
}

/// Returns whether the pieces fit well within one cell.
bool Closeup::centre_field(double cell_size) {
  std::vector<std::size_t> all(lines.size());
  std::iota(all.begin(), all.end(), 0);
  const Box bounds = bounds_of(lines, all, cell_size);
  field.leave_out_images(bounds.center());
  return bounds.sizes().head<2>().maxCoeff() < 0.75 * cell_size;
}

void Closeup::carry_rest(const Network& whole, OwnField& whole_field, const Moment& now) {
  const std::vector<Region> regions = now.media->regions(now.stack);
  const auto gap = [&](std::size_t) { return active_radius * now.refine(); };
  std::vector<LineSampling> samplings;
  std::vector<FieldPoint> points;
  for (const Line& line : lines)
    samplings.emplace_back(line, regions, gap, now.refine()).add_points(line, now.stack, points);

  std::vector<Stress> values = whole_field.stress(whole, now.stack, *now.media, now.refine(), points);
  const std::vector<Stress> own = field.stress(lines, now.stack, *now.media, now.refine(), points);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] -= own[i];
  std::span<const Stress> unused = values;
  for (std::size_t k = 0; k < lines.size(); ++k) {
    const std::vector<Stress> stresses = samplings[k].nodal_values(lines[k], unused);
    for (std::size_t i = 0; i < stresses.size(); ++i) lines[k].nodes[i].background.stress += stresses[i];
    unused = unused.subspan(samplings[k].size());
  }
}

void Closeup::adapt_segments(const Stack& stack) {
  const Clearances clearances = clearances_of(lines, stack.cell_size);
  for (std::size_t i = 0; i < lines.size(); ++i) remesh(lines[i], origins_[i].spacing, stack, clearances[i]);
}

void Closeup::put_back(Network& whole, const Stack& stack) const {
  // From the last, so that the places of the others stay.
  for (std::size_t k = lines.size(); k-- > 0;) {
    std::vector<Node>& nodes = whole[origins_[k].line].nodes;
    const auto first = nodes.begin() + static_cast<std::ptrdiff_t>(origins_[k].first),
               end = nodes.begin() + static_cast<std::ptrdiff_t>(origins_[k].end);
    const MeasuredLine before({lines[k].indices, lines[k].burgers, {first, end}});
    std::vector<Node> fresh = lines[k].nodes;
    const std::vector<double> arcs = lines[k].arc_lengths();
    for (std::size_t i = 0; i < fresh.size(); ++i) {
      const Node then = before.node_at(arcs[i] / arcs.back() * before.length());
      fresh[i].background.stress = then.background.stress;
      fresh[i].repose.resting = fresh[i].repose.resting && then.repose.resting;
    }
    nodes.insert(nodes.erase(first, end), fresh.begin(), fresh.end());
  }
  for (Line& line : whole) {
    for (const Exit& exit : exits_of(line)) {
      if (exit.surface == LineEnd::top) line.nodes[exit.node].position.z() = stack.top();
    }
  }
}

}  // namespace epidis
