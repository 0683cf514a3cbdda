#include "engine/integration/implicit.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "engine/core/geometry.h"
#include "engine/mobility/glide.h"

namespace epidis {
namespace {

/// The error allowed in one Euler step. The extrapolated result is much better.
struct Tolerance {
  double climb;
  double glide;

  /// `error` over its tolerance, for a line of direction `tangent`.
  [[nodiscard]] double ratio(const Vector3& error, const Vector3& burgers, const Vector3& tangent) const {
    const Vector3 swept = burgers.cross(tangent);
    const double climbed = std::abs(error.dot(swept)) / std::max(swept.norm(), screw_angle * burgers.norm());
    return std::max(climbed / climb, error.norm() / glide);
  }
};

// Glide is mostly so quick that the lines rest in balance. Its error is then a lag behind that balance, which does not
// add up from step to step as an error in climb does.
constexpr Tolerance position_tolerance{0.03, 0.25};
constexpr Tolerance shape_tolerance{0.02, 0.15};  ///< Of a segment, over its length.

std::vector<LineForces> forces_at(const Network& network, const Moment& moment, double exit_radius) {
  std::vector<LineForces> forces = total_forces(
      network, {moment.stack, *moment.media, moment.problem->physics.elastic, moment.refine(), exit_radius});
  for (const LineForces& line : forces) {
    if (!std::ranges::all_of(line.forces, [](const Vector3& force) { return force.allFinite(); })) {
      throw std::runtime_error("a force on a line is not a finite number");
    }
  }
  return forces;
}

/// Whether every segment still points much as it did, and has kept some of its length.
bool keeps_its_shape(const Line& before, const Line& after) {
  for (std::size_t i = 0; i < before.segment_count(); ++i) {
    if (!(after.chord(i).dot(before.chord(i)) > 0.2 * before.chord(i).squaredNorm())) return false;
  }
  return true;
}

std::optional<Network> euler_steps(const Network& network, std::span<const LinePlan> plans,
                                   std::span<const LineForces> forces, const Moment& from, const Moment& to) {
  Network moved(network.size());
  bool solved = true;
#pragma omp parallel for schedule(dynamic) reduction(&& : solved) if (network.size() > 1)
  for (std::size_t i = 0; i < network.size(); ++i) {
    std::optional<Line> line = euler_step(network[i], plans[i], forces[i], from, to);
    solved = solved && line && keeps_its_shape(network[i], *line);
    if (line) moved[i] = std::move(*line);
  }
  if (!solved) return std::nullopt;
  set_temperature(moved, to.problem->sample, to.stack.temperature);
  return moved;
}

struct Judgement {
  double error = 0;  ///< Over its tolerance. It goes as the square of the step.
  double travel = 0;
};

/// Compares the result of one step with that of two, and extrapolates the latter.
Judgement extrapolate(const Line& start, const Line& one, Line& two, std::span<const Neighbour> neighbours,
                      const Spacing& spacing, double refine) {
  Judgement judgement;
  Vector3 previous_difference = Vector3::Zero();
  for (std::size_t i = 0; i < start.nodes.size(); ++i) {
    const Vector3 tangent = start.tangent(i);
    const Vector3 difference = two.nodes[i].position - one.nodes[i].position;
    const double travel = normal_part(two.nodes[i].position - start.nodes[i].position, tangent).norm();
    double error = position_tolerance.ratio(normal_part(difference, tangent), start.burgers, tangent);
    if (i > 0) {
      const Vector3 chord = one.chord(i - 1);
      const Vector3 strain = (difference - previous_difference) / chord.norm();
      error = std::max(error, shape_tolerance.ratio(strain, start.burgers, chord.normalized()));
    }
    error *= refine * refine;
    // No line may jump over another, or over what it has not yet felt.
    const double leap = travel / std::clamp(neighbours[i].distance / 2, spacing.finest / 4, spacing.coarsest / 2);
    judgement = {std::max({judgement.error, error, leap * leap}), std::max(judgement.travel, travel)};
    previous_difference = difference;
    two.nodes[i].position += difference;
    two.nodes[i].emitted += two.nodes[i].emitted - one.nodes[i].emitted;
  }
  return judgement;
}

/// The error estimate sees the start and middle of a step only, so it could miss a threshold crossed late in one.
double longest_step(const Moment& moment) {
  const Step& step = moment.step();
  constexpr double temperature_change = 10;
  double longest = step.duration * temperature_change / std::abs(step.end_temperature - step.start_temperature);
  if (step.layer) longest = std::min(longest, std::max(1 / step.growth_rate(), 0.1 * moment.elapsed));
  return longest / moment.refine();
}

}  // namespace

ImplicitIntegrator::ImplicitIntegrator(const Step& step)
    : proposal_(1e-3 * std::min(step.duration, 1 / step.growth_rate())) {}

StepTaken ImplicitIntegrator::advance(Network& network, const Moment& start, double limit, double exit_radius) {
  const Neighbours neighbours = nearest_neighbours(network, start.stack.cell_size);
  for (Line& line : network) {
    for (Node& node : line.nodes) node.emitted = 0;
  }
  std::vector<LinePlan> plans;
  for (const Line& line : network) plans.emplace_back(line, start, network.size());
  const std::vector<LineForces> forces = forces_at(network, start, exit_radius);

  for (;;) {
    proposal_ = std::min(proposal_, longest_step(start));
    // Equal steps up to the limit leave no sliver at the end.
    const double count = std::ceil((limit - start.elapsed) / proposal_);
    const double length = (limit - start.elapsed) / count;
    if (!(length > 1e-14 * start.elapsed + 1e-20)) {
      throw std::runtime_error("the lines move too fast for any time step to follow them");
    }
    const Moment middle = start.at(start.elapsed + length / 2);
    const Moment end = start.at(count == 1 ? limit : start.elapsed + length);

    const std::optional<Network> one = euler_steps(network, plans, forces, start, end);
    std::optional<Network> two = one ? euler_steps(network, plans, forces, start, middle) : std::nullopt;
    if (two) two = euler_steps(*two, plans, forces_at(*two, middle, exit_radius), middle, end);

    Judgement worst{two ? 0 : INFINITY, end.stack.top() - start.stack.top()};
    for (std::size_t i = 0; two && i < network.size(); ++i) {
      const Judgement judgement =
          extrapolate(network[i], (*one)[i], (*two)[i], neighbours[i], plans[i].resolution.spacing, start.refine());
      worst = {std::max(worst.error, judgement.error), std::max(worst.travel, judgement.travel)};
    }
    // A step mostly fails on a quick relaxation, whose error falls much more slowly than the square of the step.
    const double factor =
        worst.error > 1 ? std::max(0.5 / worst.error, 0.1) : std::min(0.85 / std::sqrt(worst.error), 2.5);
    proposal_ = factor > 1 ? std::max(proposal_, length * factor) : length * factor;
    if (worst.error <= 1) {
      network = std::move(*two);
      return {end, worst.travel};
    }
  }
}

}  // namespace epidis
