#include "engine/stepping/growth.h"

#include <algorithm>

#include "engine/core/geometry.h"
#include "engine/mobility/glide.h"
#include "engine/shape/history.h"
#include "engine/stepping/resolution.h"

namespace epidis {
namespace {

constexpr double steep_slope = 0.3;

/// The way that an end goes for a unit rise of its surface. One that lies too flat to grow straight on keeps to the
/// plane that it can glide in.
Vector3 way_of_end(const Line& line, const Vector3& heading, const Vector3& normal) {
  constexpr double least_slope = 0.02;
  Vector3 way = heading;
  const Vector3 spanned = line.burgers.normalized().cross(heading);
  if (!line.pinned && heading.dot(normal) < steep_slope && spanned.norm() > screw_angle) {
    way = normal_part(normal, spanned.normalized()).normalized();
  }
  return way.dot(normal) > least_slope ? Vector3(way / way.dot(normal)) : normal;
}

}  // namespace

double surface_speed(const Moment& moment) {
  if (!moment.stack.shape) return std::abs(moment.step().growth_rate());
  const SurfaceStep& step = moment.problem->sample.shapes->plan().steps[moment.step_index];
  double fastest = step.common_rate.value_or(0);
  for (const FacetRate& facet : step.rates) fastest = std::max(fastest, facet.rate);
  return fastest;
}

bool is_steep(const Vector3& before, const Vector3& after) {
  const double first = before.normalized().z(), second = after.normalized().z();
  return std::min(first, second) > steep_slope || std::max(first, second) < -steep_slope;
}

std::vector<Vector3> guess_growth(Line& line, const Moment& start, double time_step, std::size_t line_count) {
  std::vector<Vector3> displacements(line.nodes.size(), Vector3::Zero());
  for (const Exit& exit : exits_of(line)) {
    const Node& tip = line.nodes[exit.node];
    const double rise = time_step * (start.stack.shape ? tip.footing.rate : start.step().growth_rate());
    if (exit.surface != LineEnd::top || rise <= 0) continue;
    const auto inward = [&](std::size_t count) { return exit.node == 0 ? count : exit.node - count; };

    const bool level = tip.footing.normal.z() == 1 && !tip.footing.in_groove;
    const double depth = level ? resolution_of(line, start, line_count).riding_depth : 0;
    std::size_t count = 1;
    while (count < line.segment_count() && tip.position.z() - line.nodes[inward(count)].position.z() < depth &&
           is_steep(line.chord_before(inward(count)), line.chord_after(inward(count)))) {
      ++count;
    }
    const Vector3 heading = (line.nodes[inward(count - 1)].position - line.nodes[inward(count)].position).normalized();
    const Vector3& normal = tip.footing.normal;
    const Vector3 displacement = rise * (tip.footing.in_groove ? normal : way_of_end(line, heading, normal));
    for (std::size_t k = 0; k < count; ++k) {
      NodeStep& step = line.nodes[inward(k)].step;
      displacements[inward(k)] = step.climbed = displacement;
      step.climb_velocity = displacement / time_step;
      step.lift = k > 0 ? rise : 0;
      step.last_length = step.patience = 0;
    }
  }
  return displacements;
}

void level_ends(Line& line, const Moment& now) {
  if (now.stack.shape || now.step().growth_rate() <= 0) return;
  for (const Exit& exit : exits_of(line)) {
    if (exit.surface == LineEnd::top) line.nodes[exit.node].position.z() = now.stack.top();
  }
}

}  // namespace epidis
