#include "engine/integration/time_stepper.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "engine/core/geometry.h"

namespace epidis {
namespace {

/// The error allowed in one step.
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
constexpr Tolerance shape_tolerance{0.02, 0.15};  ///< Of the direction of a segment.

/// Over its tolerance. The direction of a segment is judged over at least `least_length`.
double error_of(const Line& line, std::span<const NodeChange> result, std::span<const NodeChange> errors,
                std::span<const double> clearances, double least_length) {
  const double line_length = line.arc_lengths().back();
  double worst = 0;
  for (std::size_t i = 0; i < line.nodes.size(); ++i) {
    const Vector3 tangent = line.tangent(i);
    // A lag matters only against the distance over which the forces change.
    const Tolerance position{position_tolerance.climb,
                             std::max(position_tolerance.glide, std::min(clearances[i], line_length / 2) / 50)};
    worst = std::max(worst, position.ratio(normal_part(errors[i].displacement, tangent), line.burgers, tangent));
    if (i == 0) continue;
    const Vector3 chord = line.chord(i - 1) + result[i].displacement - result[i - 1].displacement;
    const Vector3 strain = (errors[i].displacement - errors[i - 1].displacement) / std::max(chord.norm(), least_length);
    const Vector3 along = chord.normalized();
    worst = std::max(worst, shape_tolerance.ratio(normal_part(strain, along), line.burgers, along));
  }
  return worst;
}

struct Judgement {
  double error = 0;  ///< Over its tolerance.
  double leap = 0;   ///< Travel over what is safe.
  double travel = 0;
};

/// No point of a line may go more than half way to another line, or further than a fraction of a core once they
/// touch. So no two can pass through each other within a step, nor a line through what it has not yet felt.
void judge_travel(const Line& line, const LinePlan& plan, std::span<const NodeChange> result,
                  std::span<const double> clearances, Judgement& judgement) {
  const Spacing& spacing = plan.resolution.spacing;
  for (std::size_t i = 0; i < line.nodes.size(); ++i) {
    const Vector3& displacement = result[i].displacement;
    const double travel = normal_part(displacement, line.tangent(i)).norm();
    const double safe = std::max(clearances[i] / 2, spacing.finest / 4);
    // Ends that grow toward each other meet without moving across their lines.
    const double approach = plan.roles[i] == Role::exit ? displacement.head<2>().norm() : 0;
    judgement.leap = std::max({judgement.leap, travel / std::min(safe, spacing.coarsest / 2), approach / safe});
    judgement.travel = std::max(judgement.travel, travel);
  }
}

/// The error estimate sees only a few moments of a step, so it could miss a threshold crossed late in one, or a line
/// that an etch lays bare.
double longest_step(const Moment& moment) {
  const Step& step = moment.step();
  constexpr double temperature_change = 10, etch_depth = 2;
  double longest = step.duration * temperature_change / std::abs(step.end_temperature - step.start_temperature);
  if (step.growth_rate() > 0) longest = std::min(longest, std::max(1 / step.growth_rate(), 0.1 * moment.elapsed));
  if (step.growth_rate() < 0) longest = std::min(longest, -etch_depth / step.growth_rate());
  return longest / moment.refine();
}

}  // namespace

StepStart::StepStart(const Network& of_network, const Moment& at_moment, double with_exit_radius, FarTables& tables)
    : network(of_network),
      moment(at_moment),
      exit_radius(with_exit_radius),
      far_tables(tables),
      plan(network, moment),
      clearances(clearances_of(network, moment.stack.cell_size)),
      forces(forces_on(network, moment)) {}

std::vector<LineForces> StepStart::forces_on(const Network& lines, const Moment& at) const {
  std::vector<LineForces> found =
      total_forces(lines, {at.stack, *at.media, at.problem->physics.elastic, at.refine(), exit_radius, &far_tables});
  for (const LineForces& line : found) {
    if (!std::ranges::all_of(line.forces, [](const Vector3& force) { return force.allFinite(); })) {
      throw std::runtime_error("a force on a line is not a finite number");
    }
  }
  for (std::size_t i = 0; i < lines.size() && at.problem->physics.elastic; ++i) {
    add_glide_springs(lines[i], clearances[i], at.stack, found[i]);
  }
  return found;
}

TimeStepper::TimeStepper(const Step& step)
    : proposal_(1e-3 * std::min(step.duration, 1 / std::abs(step.growth_rate()))) {}

StepTaken TimeStepper::advance(Network& network, const Moment& start, double limit, double exit_radius) {
  const StepStart state(network, start, exit_radius, far_tables_);
  const Clearances& clearances = state.clearances;
  begin(state);

  for (;;) {
    proposal_ = std::min(proposal_, longest_step(start));
    // Equal steps up to the limit leave no sliver at the end.
    const double count = std::ceil((limit - start.elapsed) / proposal_);
    const double length = (limit - start.elapsed) / count;
    if (!(length > 1e-20)) {
      throw std::runtime_error("the lines move too fast for any time step to follow them");
    }
    const Moment end = start.at(count == 1 ? limit : std::min(start.elapsed + length, limit));
    const std::optional<Attempt> tried = attempt(state, end, length);
    std::optional<Network> result = tried ? moved(network, tried->result, end) : std::nullopt;
    if (!tried || !result) {
      proposal_ = length * step_factor(INFINITY);
      continue;
    }

    Judgement worst{0, 0, std::abs(end.stack.top() - start.stack.top())};
    // What a burst of glide does to the boundary layer heals long before growth can bury it.
    const bool burst = length < 1e-6 * start.step().duration;
    for (std::size_t i = 0; i < network.size(); ++i) {
      const double least_length = burst ? state.plan.lines[i].resolution.spacing.finest : 0;
      const double error = error_of(network[i], tried->result[i], tried->error[i], clearances[i], least_length) *
                           std::pow(start.refine(), 2);
      worst.error = std::max(worst.error, error);
      judge_travel(network[i], state.plan.lines[i], tried->result[i], clearances[i], worst);
    }
    const double factor = std::min(step_factor(worst.error), std::max((worst.leap > 1 ? 0.5 : 0.85) / worst.leap, 0.1));
    proposal_ = factor > 1 ? std::max(proposal_, length * factor) : length * factor;
    if (worst.error > 1 || worst.leap > 1) continue;
    accept(*result, length);
    network = std::move(*result);
    return {end, length, worst.travel};
  }
}

}  // namespace epidis
