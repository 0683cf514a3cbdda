#include "engine/stepping/correction.h"

#include <algorithm>
#include <stdexcept>

#include "engine/core/disjoint_sets.h"
#include "engine/core/parallel.h"
#include "engine/stepping/junction_equations.h"

namespace epidis {
namespace {

/// Lines that junctions tie together, or a lone line. Their equations are solved as one.
struct Cluster {
  std::vector<std::size_t> lines;
  std::vector<Junction> junctions;
};

std::vector<Cluster> clusters_of(const Network& network, std::span<const Junction> junctions) {
  DisjointSets<std::size_t> tied(network.size());
  for (const Junction& junction : junctions) {
    for (const Arm& arm : junction) tied.join(arm.line, junction.front().line);
  }
  std::vector<Cluster> clusters(network.size());
  for (std::size_t line = 0; line < network.size(); ++line) clusters[tied.of(line)].lines.push_back(line);
  for (const Junction& junction : junctions) clusters[tied.of(junction.front().line)].junctions.push_back(junction);
  std::erase_if(clusters, [](const Cluster& cluster) { return cluster.lines.empty(); });
  return clusters;
}

class ClusterEquations {
 public:
  ClusterEquations(const Network& network, const Cluster& cluster, std::span<const LineForces> forces,
                   const Conditions& conditions)
      : cluster_(cluster),
        states_(cluster.lines.size()),
        equations_(cluster.lines.size()),
        chains_(cluster.lines.size()) {
    for_each_index(cluster.lines.size(), [&](std::size_t i) {
      const std::size_t line = cluster.lines[i];
      states_[i] = node_states(network[line], forces[line], conditions);
      chains_[i].ring = network[line].joined();
      chains_[i].rows.reserve(states_[i].size());
      equations_[i].reserve(states_[i].size());
      for (const NodeState& state : states_[i])
        chains_[i].rows.push_back(equations_[i].emplace_back(state, conditions.implicit).rows());
    });
    for (std::size_t number = 0; number < cluster.junctions.size(); ++number) tie(number);
  }

  /// Solves until no node changes between sticking and slipping. The next correction takes up what a limit leaves.
  void solve(Corrections& corrections) {
    constexpr int most_rounds = 12;
    for (int round = 1;; ++round) {
      const auto solution = solve_chains(chains_, static_cast<int>(cluster_.junctions.size()));
      if (!solution) throw std::runtime_error("the equations of motion of the lines are singular");
      if (round < most_rounds && update_slip(*solution)) continue;
      for (std::size_t i = 0; i < chains_.size(); ++i) corrections[cluster_.lines[i]] = of_line(i, (*solution)[i]);
      return;
    }
  }

 private:
  void tie(std::size_t number) {
    std::vector<NodeState> arms;
    std::vector<Linear<node_unknowns>*> rows;
    for (const Arm& arm : cluster_.junctions[number]) {
      const std::size_t i = std::ranges::lower_bound(cluster_.lines, arm.line) - cluster_.lines.begin();
      chains_[i].junctions[arm.at_start ? 0 : 1] = static_cast<int>(number);
      arms.push_back(arm.at_start ? states_[i].front() : states_[i].back());
      rows.push_back(arm.at_start ? &chains_[i].rows.front() : &chains_[i].rows.back());
    }
    const JunctionEquations junction = junction_equations(arms);
    for (std::size_t i = 0; i < rows.size(); ++i) *rows[i] = junction.shares[i];
    climbing_.push_back(junction.climbing);
  }

  bool update_slip(const std::vector<std::vector<Stencil>>& solution) {
    bool changed = false;
    for (std::size_t i = 0; i < chains_.size(); ++i) {
      for (std::size_t node = 0; node < states_[i].size(); ++node) {
        if (!equations_[i][node].update_slip(solution[i][node])) continue;
        chains_[i].rows[node] = equations_[i][node].rows();
        changed = true;
      }
    }
    return changed;
  }

  [[nodiscard]] std::vector<Correction> of_line(std::size_t index, std::span<const Stencil> solution) const {
    std::vector<Correction> corrections;
    corrections.reserve(solution.size() + 1);
    for (std::size_t i = 0; i < solution.size(); ++i)
      corrections.push_back(equations_[index][i].correction(solution[i]));
    for (const int end : {0, 1}) {
      const std::optional<int> junction = chains_[index].junctions[end];
      if (!junction) continue;
      Correction& correction = end == 0 ? corrections.front() : corrections.back();
      correction.climbed = climbing_[*junction] * correction.displacement;
      correction.glided = correction.displacement - correction.climbed;
      const NodeState& arm = end == 0 ? states_[index].front() : states_[index].back();
      correction.swept = arm.burgers.cross(arm.before + arm.after).dot(correction.climbed) / 2;
    }
    if (chains_[index].ring) corrections.push_back(corrections.front());
    return corrections;
  }

  const Cluster& cluster_;
  std::vector<std::vector<NodeState>> states_;
  std::vector<std::vector<NodeEquations>> equations_;
  std::vector<Chain> chains_;
  std::vector<Matrix3> climbing_;  ///< By junction.
};

}  // namespace

Corrections solve_corrections(const Network& lines, std::span<const Junction> junctions,
                              std::span<const LineForces> forces, const Conditions& conditions) {
  Corrections corrections(lines.size());
  const std::vector<Cluster> clusters = clusters_of(lines, junctions);
  for_each_index(clusters.size(),
                 [&](std::size_t i) { ClusterEquations(lines, clusters[i], forces, conditions).solve(corrections); });
  return corrections;
}

}  // namespace epidis
