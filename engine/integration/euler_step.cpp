#include "engine/integration/euler_step.h"

#include <algorithm>
#include <atomic>

#include "engine/core/geometry.h"
#include "engine/core/parallel.h"
#include "engine/integration/junction_equations.h"
#include "engine/integration/node_equations.h"

namespace epidis {
namespace {

/// A pinned line only grows with the film, along its own direction. An etch cuts it after the step.
std::vector<NodeChange> pinned_changes(const Line& line, const LinePlan& plan, double duration) {
  std::vector<NodeChange> changes(line.nodes.size());
  for (const Exit& exit : exits_of(line)) {
    const Vector3 tangent = line.tangent(exit.node);
    const double rise = plan.rates[exit.node] * duration, slope = tangent.dot(line.nodes[exit.node].footing.normal);
    if (rise > 0 && slope != 0) changes[exit.node].displacement = rise / slope * tangent;
  }
  return changes;
}

/// Sliding along a line is no motion, but an exit that grows sideways does come nearer to other lines.
void add_drift(Line& line, std::span<const NodeChange> changes) {
  for (std::size_t i = 0; i < line.nodes.size(); ++i) {
    const bool is_exit = (i == 0 && is_free(line.start)) || (i == line.segment_count() && is_free(line.end));
    line.nodes[i].background.drift +=
        normal_part(changes[i].displacement, is_exit ? Vector3::UnitZ() : line.tangent(i));
  }
}

/// The equations of the lines of one cluster.
class ClusterEquations {
 public:
  ClusterEquations(const Network& network, const StepPlan& plan, const Cluster& cluster,
                   std::span<const LineForces> forces, const Stride& stride)
      : cluster_(cluster),
        states_(cluster.lines.size()),
        equations_(cluster.lines.size()),
        chains_(cluster.lines.size()) {
    for_each_index(cluster.lines.size(), [&](std::size_t i) {
      const std::size_t line = cluster.lines[i];
      states_[i] = node_states(network[line], plan.lines[line], forces[line], stride, plan.line_count);
      chains_[i].ring = network[line].joined();
      chains_[i].rows.reserve(states_[i].size());
      equations_[i].reserve(states_[i].size());
      for (const NodeState& state : states_[i])
        chains_[i].rows.push_back(equations_[i].emplace_back(state, stride).rows());
    });
    for (int number = 0; number < junction_count(); ++number) tie(number);
  }

  /// Solves until no node changes between sticking and slipping. Returns whether that succeeded.
  bool solve(Changes& changes) {
    // Slip may spread by as little as one node in each round.
    std::size_t iteration_limit = 40;
    for (const Chain& chain : chains_) iteration_limit += chain.rows.size();
    for (std::size_t iteration = 0; iteration < iteration_limit; ++iteration) {
      const std::optional<std::vector<std::vector<Stencil>>> solution = solve_chains(chains_, junction_count());
      if (!solution) break;
      if (update_slip(*solution)) continue;
      for (std::size_t i = 0; i < chains_.size(); ++i) changes[cluster_.lines[i]] = line_changes(i, (*solution)[i]);
      return true;
    }
    return false;
  }

 private:
  [[nodiscard]] int junction_count() const { return static_cast<int>(cluster_.junctions.size()); }

  void tie(int number) {
    std::vector<NodeState> arms;
    std::vector<Linear<node_unknowns>*> rows;
    for (const Arm& arm : cluster_.junctions[number]) {
      const std::size_t i = std::ranges::lower_bound(cluster_.lines, arm.line) - cluster_.lines.begin();
      chains_[i].junctions[arm.at_start ? 0 : 1] = number;
      arms.push_back(arm.at_start ? states_[i].front() : states_[i].back());
      rows.push_back(arm.at_start ? &chains_[i].rows.front() : &chains_[i].rows.back());
    }
    const std::vector<Linear<node_unknowns>> shares = junction_rows(arms);
    for (std::size_t i = 0; i < rows.size(); ++i) *rows[i] = shares[i];
  }

  bool update_slip(const std::vector<std::vector<Stencil>>& solution) {
    bool changed = false;
    for (std::size_t i = 0; i < chains_.size(); ++i) {
      for (std::size_t node = 0; node < states_[i].size(); ++node) {
        if (states_[i][node].role == Role::junction || !equations_[i][node].update_slip(solution[i][node])) continue;
        chains_[i].rows[node] = equations_[i][node].rows();
        changed = true;
      }
    }
    return changed;
  }

  [[nodiscard]] std::vector<NodeChange> line_changes(std::size_t index, std::span<const Stencil> solution) const {
    std::vector<NodeChange> changes(solution.size());
    for (std::size_t node = 0; node < solution.size(); ++node) {
      const NodeState& state = states_[index][node];
      NodeChange& change = changes[node];
      change.potential = unknowns::potential(unknowns::own).dot(solution[node]);
      if (state.role != Role::fixed && state.role != Role::resting)
        change.displacement = solution[node].segment<3>(node_unknowns);
      if (state.role == Role::exit || state.role == Role::carried) continue;
      change.emitted = state.duration * state.bulk_rate * state.length() * (change.potential - state.ambient_potential);
    }
    if (chains_[index].ring) changes.push_back({changes.front().displacement, 0, changes.front().potential});
    return changes;
  }

  const Cluster& cluster_;
  std::vector<std::vector<NodeState>> states_;
  std::vector<std::vector<NodeEquations>> equations_;
  std::vector<Chain> chains_;
};

}  // namespace

std::optional<Changes> euler_step(const Network& network, const StepPlan& plan, std::span<const LineForces> forces,
                                  const Stride& stride) {
  Changes changes(network.size());
  std::atomic<bool> solved = true;
  for_each_index(plan.clusters.size(), [&](std::size_t index) {
    const Cluster& cluster = plan.clusters[index];
    const std::size_t first = cluster.lines.front();
    if (network[first].pinned) {
      changes[first] = pinned_changes(network[first], plan.lines[first], stride.duration);
    } else if (solved && !ClusterEquations(network, plan, cluster, forces, stride).solve(changes)) {
      solved = false;
    }
  });
  return solved ? std::optional(std::move(changes)) : std::nullopt;
}

Changes add_scaled(Changes sum, double weight, const Changes& term) {
  for (std::size_t line = 0; line < sum.size(); ++line) {
    for (std::size_t node = 0; node < sum[line].size(); ++node) {
      sum[line][node].displacement += weight * term[line][node].displacement;
      sum[line][node].emitted += weight * term[line][node].emitted;
    }
  }
  return sum;
}

double share_that_keeps_segments(const Network& network, const Changes& changes) {
  constexpr double most_loss = 0.8, safe_loss = 0.7;
  double share = 1;
  for (std::size_t line = 0; line < network.size(); ++line) {
    for (std::size_t i = 0; i < network[line].segment_count(); ++i) {
      const Vector3 chord = network[line].chord(i);
      const Vector3 growth = changes[line][i + 1].displacement - changes[line][i].displacement;
      const double loss = -growth.dot(chord) / chord.squaredNorm();
      if (std::isnan(loss)) return 0;
      if (loss >= most_loss) share = std::min(share, safe_loss / loss);
    }
  }
  return share;
}

std::optional<Network> moved(Network network, const Changes& changes, const Moment& to) {
  if (share_that_keeps_segments(network, changes) < 1) return std::nullopt;
  for (std::size_t index = 0; index < network.size(); ++index) {
    Line& line = network[index];
    add_drift(line, changes[index]);
    for (std::size_t i = 0; i < line.nodes.size(); ++i) {
      line.nodes[i].position += changes[index][i].displacement;
      line.nodes[i].emitted = changes[index][i].emitted;
      line.nodes[i].potential = changes[index][i].potential;
    }
    if (to.stack.shape || (line.pinned && to.step().growth_rate() < 0)) continue;
    for (const Exit& exit : exits_of(line)) {
      line.nodes[exit.node].position.z() = exit.surface == LineEnd::top ? to.stack.top() : to.stack.bottom();
    }
  }
  set_temperature(network, to.problem->sample, to.stack.temperature);
  return network;
}

}  // namespace epidis
