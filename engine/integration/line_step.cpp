#include "engine/integration/line_step.h"

#include <algorithm>
#include <map>

#include "engine/core/geometry.h"
#include "engine/integration/node_equations.h"

namespace epidis {
namespace {

void mark_riders(const Line& line, const Exit& exit, double depth, std::vector<Role>& roles) {
  // A flatter segment would have to slide too far to keep its depth.
  constexpr double least_slope = 0.3;
  const bool from_start = exit.node == 0;
  const double top = line.nodes[exit.node].position.z();
  for (std::size_t count = 1; count < line.segment_count(); ++count) {
    const std::size_t node = from_start ? count : line.segment_count() - count;
    const Vector3 ahead = from_start ? -line.chord_before(node) : line.chord_after(node);
    const Vector3 behind = from_start ? -line.chord_after(node) : line.chord_before(node);
    const bool steep = ahead.normalized().z() > least_slope && behind.normalized().z() > least_slope;
    if (!steep || top - line.nodes[node].position.z() > depth) return;
    roles[node] = from_start ? Role::rides_previous : Role::rides_next;
  }
}

/// How one line climbs in one slab.
struct Laws {
  ClimbRates rates;
  double climb_mobility;
};

Laws laws_in(const Slab& slab, const Line& line, const LinePlan& plan, const Moment& moment, double time_step) {
  const Physics& physics = moment.problem->physics;
  const ClimbRates rates = climb_rates(line, *slab.material, moment.stack, physics, plan.line_count);
  // Diffusion alone would let a line that is nearly a screw climb at any speed. The limit put on that is so far above
  // what diffusion allows an edge line, on the shortest length that matters, that it slows that by 0.3 %.
  constexpr double margin = 300;
  double length = core_of(line, *slab.material).radius;
  if (plan.resolution.boundary_layer > 0) length = std::min(length, plan.resolution.boundary_layer);
  const double mobility = margin * (rates.pipe / (length * length) + rates.bulk) / line.burgers.squaredNorm();
  const bool above_rounding = mobility * time_step > 1e-12;
  return above_rounding ? Laws{rates, mobility} : Laws{{}, 0};
}

std::vector<NodeState> node_states(const Line& line, const LinePlan& plan, const LineForces& forces, const Moment& from,
                                   const Moment& to) {
  std::map<std::size_t, Laws> known;
  const auto laws_at = [&](std::size_t node) -> const Laws& {
    const std::size_t index = from.stack.slab_index(line.nodes[node].position.z());
    if (!known.contains(index)) {
      known.emplace(index, laws_in(from.stack.slabs[index], line, plan, from, to.elapsed - from.elapsed));
    }
    return known.at(index);
  };
  const auto conductance = [&](std::size_t segment) {
    const double first = laws_at(segment).rates.pipe, second = laws_at(segment + 1).rates.pipe;
    return first * second > 0 ? 2 / ((1 / first + 1 / second) * line.chord(segment).norm()) : 0;
  };

  const std::size_t last = line.segment_count();
  std::vector<NodeState> states(line.joined() ? last : last + 1);
  std::vector<Vector3> loads;
  for (std::size_t i = 0; i < states.size(); ++i) {
    const bool seam = line.joined() && i == 0;
    const auto sum = [&]<class T>(const std::vector<T>& values) {
      return seam ? T(values[0] + values[last]) : values[i];
    };
    const bool has_before = i > 0 || seam;
    const std::size_t before = seam ? last - 1 : i - 1;
    const Laws& laws = laws_at(i);
    NodeState& state = states[i];
    state.role = plan.roles[i];
    state.burgers = line.burgers;
    state.before = line.chord_before(i);
    state.after = line.chord_after(i);
    state.force = sum(forces.forces);
    state.tension_before = has_before ? forces.tensions[before] : Matrix3::Zero();
    state.tension_after = i < last ? forces.tensions[i] : Matrix3::Zero();
    state.spring = sum(forces.springs);
    state.glide_spring = sum(forces.glide_springs);
    loads.emplace_back(state.force / state.length());
    state.conductance_before = has_before ? conductance(before) : 0;
    state.conductance_after = i < last ? conductance(i) : 0;
    state.bulk_rate = laws.rates.bulk;
    state.ambient_potential = line.nodes[i].ambient_potential;
    const bool supplied = state.conductance_before + state.conductance_after + state.bulk_rate > 0;
    // An exit gets its volume from the surface for free, so it may climb only where the mesh resolves what follows.
    const bool unresolved = state.role == Role::exit && plan.resolution.boundary_layer == 0;
    state.climb_mobility = supplied && !unresolved ? laws.climb_mobility : 0;
    state.rise = line.nodes[i].position.z() == from.stack.bottom() ? 0 : to.stack.top() - from.stack.top();
  }
  const std::vector<Glide> glides = choose_glide(line, loads, from.stack, from.problem->physics);
  for (std::size_t i = 0; i < states.size(); ++i) states[i].glide = glides[i];
  return states;
}

/// Solves until no node changes between sticking and slipping.
std::optional<std::vector<Stencil>> solve_with_threshold(std::vector<NodeEquations>& equations, bool ring) {
  constexpr int iteration_limit = 40;
  std::vector<Linear<node_unknowns>> rows(equations.size());
  for (int iteration = 0; iteration < iteration_limit; ++iteration) {
    std::ranges::transform(equations, rows.begin(), &NodeEquations::rows);
    std::optional<std::vector<Stencil>> solution = solve_chain(rows, ring);
    if (!solution) break;
    bool changed = false;
    for (std::size_t i = 0; i < equations.size(); ++i) changed = equations[i].update_slip((*solution)[i]) || changed;
    if (!changed) return solution;
  }
  return std::nullopt;
}

/// A pinned line only grows with the film, along its own direction.
Line extended(Line line, double top) {
  for (const Exit& exit : exits_of(line)) {
    if (exit.surface != LineEnd::top) continue;
    Vector3& end = line.nodes[exit.node].position;
    end = point_at_height(end, line.nodes[exit.node == 0 ? 1 : exit.node - 1].position, top);
  }
  return line;
}

}  // namespace

LinePlan::LinePlan(const Line& line, const Moment& moment, std::size_t lines_in_cell)
    : resolution(resolution_of(line, moment, lines_in_cell)),
      roles(line.nodes.size(), Role::free),
      line_count(lines_in_cell) {
  if (line.start == LineEnd::anchor) roles.front() = Role::fixed;
  if (line.end == LineEnd::anchor) roles.back() = Role::fixed;
  for (const Exit& exit : exits_of(line)) {
    roles[exit.node] = Role::exit;
    if (exit.surface == LineEnd::top) mark_riders(line, exit, resolution.riding_depth, roles);
  }
}

std::optional<Line> euler_step(const Line& line, const LinePlan& plan, const LineForces& forces, const Moment& from,
                               const Moment& to) {
  if (line.pinned) return extended(line, to.stack.top());
  std::vector<NodeEquations> equations;
  const std::vector<NodeState> states = node_states(line, plan, forces, from, to);
  for (const NodeState& state : states) {
    equations.emplace_back(state, to.elapsed - from.elapsed);
  }
  const std::optional<std::vector<Stencil>> solution = solve_with_threshold(equations, line.joined());
  if (!solution) return std::nullopt;

  Line moved = line;
  for (std::size_t i = 0; i < moved.nodes.size(); ++i) {
    if (plan.roles[i] != Role::fixed)
      moved.nodes[i].position += (*solution)[i % solution->size()].segment<3>(node_unknowns);
  }
  for (std::size_t i = 0; i < states.size(); ++i) {
    Node& node = moved.nodes[i];
    node.potential = (*solution)[i][2 * node_unknowns - 1];
    if (states[i].role == Role::exit) continue;
    node.emitted += (to.elapsed - from.elapsed) * states[i].bulk_rate * states[i].length() *
                    (node.potential - node.ambient_potential);
  }
  if (line.joined()) moved.nodes.back().potential = moved.nodes.front().potential;
  for (const Exit& exit : exits_of(line)) {
    moved.nodes[exit.node].position.z() = exit.surface == LineEnd::top ? to.stack.top() : to.stack.bottom();
  }
  return moved;
}

}  // namespace epidis
