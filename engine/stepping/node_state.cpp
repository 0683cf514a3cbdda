#include "engine/stepping/node_state.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "engine/mobility/climb.h"
#include "engine/stepping/growth.h"
#include "engine/stepping/resolution.h"
#include "engine/topology/zipping.h"

namespace epidis {
namespace {

/// How one line climbs in one material.
struct Laws {
  ClimbRates rates;
  double climb_mobility;
};

Laws laws_in(const Material& material, const Line& line, const Resolution& resolution, const Conditions& conditions) {
  const Moment& moment = conditions.moment;
  const ClimbRates rates = climb_rates(line, material, moment.stack, moment.problem->physics, conditions.line_count);
  // Diffusion alone would let a line that is nearly a screw climb at any speed. The limit put on that is so far above
  // what diffusion allows an edge line, on the shortest length that matters, that it slows that by 0.3 %.
  constexpr double margin = 300;
  double length = core_of(line, material).radius;
  if (resolution.boundary_layer > 0) length = std::min(length, resolution.boundary_layer);
  const double mobility = margin * (rates.pipe / (length * length) + rates.bulk) / line.burgers.squaredNorm();
  const bool above_rounding = mobility * moment.step().duration > 1e-9;
  return above_rounding ? Laws{rates, mobility} : Laws{{}, 0};
}

Role role_of(const Line& line, std::size_t index) {
  const Node& node = line.nodes[index];
  if (!node.active) return Role::still;
  const LineEnd end = index == 0 ? line.start : index == line.segment_count() ? line.end : LineEnd::joined;
  if (end == LineEnd::junction) return Role::junction;
  if (is_free(end)) return node.footing.in_groove ? Role::fixed : Role::exit;
  if (end != LineEnd::joined) return Role::fixed;
  return node.step.lift > 0 && is_steep(line.chord_before(index), line.chord_after(index)) ? Role::rider : Role::free;
}

void note_progress(const NodeStep& step, NodeState& state) {
  double coasting = step.owed - step.span;
  state.span = step.span;
  state.glided = step.glided - coasting * step.glide_velocity;
  if (state.role == Role::rider) state.lift = step.lift;
  // The way that a node rode is no climb, and means nothing once it has stopped riding.
  if (state.role != Role::free && state.lift == step.lift) state.climbed = step.climbed;
  if (step.lift > 0 || state.climb_mobility == 0) coasting = 0;
  if (state.role != Role::free) state.climbed -= coasting * step.climb_velocity;
  if (state.role != Role::rider) state.swept = state.length() * (step.swept - coasting * step.sweep_rate);
}

/// Explicit steps that follow glide across the short segments of a boundary layer would be thousands of times shorter
/// than those that follow its climb. There glide only has to keep up with growth, so a node relaxes no faster by glide
/// than the layer does by climb.
void slow_glide(std::span<NodeState> states, const Resolution& resolution, const Moment& moment) {
  const double rate =
      1e4 * std::pow(moment.refine(), 2) * std::abs(moment.step().growth_rate()) / resolution.boundary_layer;
  const double tension = moment.stack.slabs.back().stiffness.shear_modulus() * states.front().burgers.squaredNorm();
  for (NodeState& state : states) {
    const double mobility = rate * state.length() * state.length() / (4 * tension);
    state.glide.unit_speed = std::min(state.glide.unit_speed, mobility * state.glide.unit_force);
  }
}

/// The lattice holds a force per length, and so none of the torque that a surface puts on a line's very end. With a
/// whole threshold, an exit's half segment would hold some, and the line would grow on at an angle that is off in
/// proportion to that length: by 3° for type a+c. So an exit withstands no more than the next node has to.
void free_growing_ends(const Line& line, std::span<NodeState> states, std::span<const Vector3> loads) {
  for (const Exit& exit : exits_of(line)) {
    const std::size_t next = exit.node == 0 ? 1 : exit.node - 1;
    NodeState& state = states[exit.node];
    if (exit.surface != LineEnd::top || state.role != Role::exit || states[next].role == Role::still) continue;
    if (line.tangent(exit.node).cross(state.burgers.normalized()).norm() <= screw_angle) continue;
    state.glide.threshold = std::min(state.glide.threshold, std::abs(loads[next].dot(state.glide.direction)));
  }
}

}  // namespace

std::vector<NodeState> node_states(const Line& line, const LineForces& forces, const Conditions& conditions) {
  const Moment& moment = conditions.moment;
  const Resolution resolution = resolution_of(line, moment, conditions.line_count);
  std::map<const Material*, Laws> known;
  std::vector<const Laws*> laws;
  for (const Node& node : line.nodes) {
    const Material* material = moment.stack.slab_at(node.position).material;
    if (!known.contains(material)) known.emplace(material, laws_in(*material, line, resolution, conditions));
    laws.push_back(&known.at(material));
  }
  const auto conductance = [&](std::size_t segment) {
    const double first = laws[segment]->rates.pipe, second = laws[segment + 1]->rates.pipe;
    return first * second > 0 ? 2 / ((1 / first + 1 / second) * line.chord(segment).norm()) : 0;
  };

  const std::size_t last = line.segment_count();
  const double line_length = line.arc_lengths().back(), capture = capture_distance(line, line, moment.stack);
  std::vector<NodeState> states(line.joined() ? last : last + 1);
  std::vector<Vector3> loads;
  for (std::size_t i = 0; i < states.size(); ++i) {
    const bool seam = line.joined() && i == 0, has_before = i > 0 || seam;
    const auto sum = [&]<class T>(const std::vector<T>& values) {
      return seam ? T(values[0] + values[last]) : values[i];
    };
    const std::size_t before = seam ? last - 1 : i - 1;
    const Node& node = line.nodes[i];
    NodeState& state = states[i];
    state.role = role_of(line, i);
    state.burgers = line.burgers;
    state.before = line.chord_before(i);
    state.after = line.chord_after(i);
    if (state.role != Role::still) state.force = sum(forces.forces);
    loads.emplace_back(state.force / state.length());
    if (conditions.implicit) {
      if (has_before) state.tension_before = forces.tensions[before];
      if (i < last) state.tension_after = forces.tensions[i];
      state.spring = sum(forces.springs);
      // No point goes more than half way to another line, so every collision shows as a contact.
      state.leap = std::min(std::max(node.clearance, capture), moment.stack.cell_size / 8) / 2;
    }
    state.conductance_before = has_before ? conductance(before) : 0;
    state.conductance_after = i < last ? conductance(i) : 0;
    state.line_length = line_length;
    state.bulk_rate = laws[i]->rates.bulk;
    state.potential = node.potential;
    state.ambient_potential = node.ambient_potential;
    state.surface_fed = (i == 0 && is_free(line.start)) || (i == last && is_free(line.end));
    if (state.surface_fed) state.normal = node.footing.normal;
    const bool supplied = state.conductance_before + state.conductance_after + state.bulk_rate > 0;
    // An exit gets its volume from the surface for free, so it may climb only where the mesh resolves what follows.
    const bool unresolved = state.surface_fed && (resolution.boundary_layer == 0 || !node.footing.lets_end_climb());
    state.climb_mobility = supplied && !unresolved ? laws[i]->climb_mobility : 0;
    note_progress(node.step, state);
  }
  const std::vector<Glide> glides = choose_glide(line, loads, moment.stack, moment.problem->physics);
  for (std::size_t i = 0; i < states.size(); ++i) states[i].glide = glides[i];
  if (resolution.riding_depth > 0) free_growing_ends(line, states, loads);
  if (resolution.riding_depth > 0 && !conditions.implicit) slow_glide(states, resolution, moment);
  return states;
}

}  // namespace epidis
