#include "engine/integration/node_state.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "engine/mobility/climb.h"

namespace epidis {
namespace {

/// How one line climbs in one slab.
struct Laws {
  ClimbRates rates;
  double climb_mobility;
};

Laws laws_in(const Slab& slab, const Line& line, const LinePlan& plan, const Stride& stride, std::size_t line_count) {
  const Moment& moment = stride.from;
  const Physics& physics = moment.problem->physics;
  const ClimbRates rates = climb_rates(line, *slab.material, moment.stack, physics, line_count);
  // Diffusion alone would let a line that is nearly a screw climb at any speed. The limit put on that is so far above
  // what diffusion allows an edge line, on the shortest length that matters, that it slows that by 0.3 %.
  constexpr double margin = 300;
  double length = core_of(line, *slab.material).radius;
  if (plan.resolution.boundary_layer > 0) length = std::min(length, plan.resolution.boundary_layer);
  const double mobility = margin * (rates.pipe / (length * length) + rates.bulk) / line.burgers.squaredNorm();
  const bool above_rounding = mobility * stride.duration > 1e-12;
  return above_rounding ? Laws{rates, mobility} : Laws{{}, 0};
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
void free_growing_ends(std::span<NodeState> states, std::span<const Vector3> loads) {
  using Pair = std::pair<std::size_t, std::size_t>;
  for (const auto& [end, next] : {Pair{0, 1}, Pair{states.size() - 1, states.size() - 2}}) {
    NodeState& state = states[end];
    if (state.role != Role::exit || state.rise <= 0 || states[next].role == Role::resting) continue;
    const Vector3 tangent = (state.before + state.after).normalized();
    if (tangent.cross(state.burgers.normalized()).norm() <= screw_angle) continue;
    state.glide.threshold = std::min(state.glide.threshold, std::abs(loads[next].dot(state.glide.direction)));
  }
}

}  // namespace

std::vector<NodeState> node_states(const Line& line, const LinePlan& plan, const LineForces& forces,
                                   const Stride& stride, std::size_t line_count) {
  const Moment& from = stride.from;
  std::map<std::size_t, Laws> known;
  const auto laws_at = [&](std::size_t node) -> const Laws& {
    const std::size_t index = from.stack.slab_index(line.nodes[node].position);
    if (!known.contains(index)) {
      known.emplace(index, laws_in(from.stack.slabs[index], line, plan, stride, line_count));
    }
    return known.at(index);
  };
  const auto conductance = [&](std::size_t segment) {
    const double first = laws_at(segment).rates.pipe, second = laws_at(segment + 1).rates.pipe;
    return first * second > 0 ? 2 / ((1 / first + 1 / second) * line.chord(segment).norm()) : 0;
  };

  const auto growth = [&](std::size_t neighbour, const Vector3& chord) {
    const bool rides = plan.roles[neighbour] == Role::rides_next || plan.roles[neighbour] == Role::rides_previous;
    return rides ? plan.rates[neighbour] * stride.duration * chord.norm() / std::abs(chord.z()) : 0;
  };

  const std::size_t last = line.segment_count();
  const double line_length = line.arc_lengths().back();
  std::vector<NodeState> states(line.joined() ? last : last + 1);
  std::vector<Vector3> loads;
  for (std::size_t i = 0; i < states.size(); ++i) {
    const bool seam = line.joined() && i == 0;
    const auto sum = [&]<class T>(const std::vector<T>& values) {
      return seam ? T(values[0] + values[last]) : values[i];
    };
    const bool has_before = i > 0 || seam;
    const std::size_t before = seam ? last - 1 : i - 1;
    NodeState& state = states[i];
    state.role = plan.roles[i];
    state.potential = line.nodes[i].potential;
    if (state.role == Role::resting) {
      loads.emplace_back(Vector3::Zero());
      continue;
    }
    const Laws& laws = laws_at(i);
    state.burgers = line.burgers;
    state.before = line.chord_before(i);
    state.after = line.chord_after(i);
    state.force = sum(forces.forces);
    if (stride.implicit) {
      if (has_before) state.tension_before = forces.tensions[before];
      if (i < last) state.tension_after = forces.tensions[i];
      state.spring = sum(forces.springs);
      state.glide_spring = sum(forces.glide_springs);
    }
    loads.emplace_back(state.force / state.length());
    state.conductance_before = has_before ? conductance(before) : 0;
    state.conductance_after = i < last ? conductance(i) : 0;
    state.growth_before = has_before ? growth(before, state.before) : 0;
    state.growth_after = i < last ? growth(i + 1, state.after) : 0;
    state.line_length = line_length;
    state.duration = plan.paces[i] * stride.duration;
    state.bulk_rate = laws.rates.bulk;
    state.ambient_potential = line.nodes[i].ambient_potential;
    const bool supplied = state.conductance_before + state.conductance_after + state.bulk_rate > 0;
    // An exit gets its volume from the surface for free, so it may climb only where the mesh resolves what follows.
    const bool unresolved =
        state.role == Role::exit && (plan.resolution.boundary_layer == 0 || !line.nodes[i].footing.lets_end_climb());
    state.climb_mobility = supplied && !unresolved ? laws.climb_mobility : 0;
    state.rise = plan.rates[i] * stride.duration;
    if (state.role == Role::exit || state.role == Role::carried) state.normal = line.nodes[i].footing.normal;
  }
  if (std::ranges::count(plan.roles, Role::resting) == std::ssize(plan.roles)) return states;
  const std::vector<Glide> glides = choose_glide(line, loads, from.stack, from.problem->physics);
  for (std::size_t i = 0; i < states.size(); ++i)
    states[i].glide = plan.held[i] ? Glide{glides[i].direction} : glides[i];
  if (plan.resolution.riding_depth > 0) free_growing_ends(states, loads);
  if (!stride.implicit && plan.resolution.riding_depth > 0) slow_glide(states, plan.resolution, from);
  return states;
}

}  // namespace epidis
