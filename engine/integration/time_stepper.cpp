#include "engine/integration/time_stepper.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "engine/core/geometry.h"
#include "engine/core/interruption.h"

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

bool is_burst(double length, const Step& step) { return length < 1e-6 * step.duration; }

/// How an attempt at a step went. Error and leap are relative to what is allowed.
struct Judgement {
  double error = 0;
  double leap = 0;
  double travel = 0;
  Vector3 trouble = Vector3::Zero();  ///< Where either is largest.

  void note(double node_error, double node_leap, const Vector3& position) {
    if (std::max(node_error, node_leap) > std::max(error, leap)) trouble = position;
    error = std::max(error, node_error);
    leap = std::max(leap, node_leap);
  }
};

/// Judges the step of one line.
class LineJudge {
 public:
  LineJudge(const StepStart& start, std::size_t index, std::span<const NodeChange> result,
            std::span<const NodeChange> errors, double length)
      : line_(start.network[index]),
        plan_(start.plan.lines[index]),
        clearances_(start.clearances[index]),
        result_(result),
        errors_(errors),
        line_length_(line_.arc_lengths().back()),
        strictness_(std::pow(start.moment.refine(), 2)),
        burst_(is_burst(length, start.moment.step())) {}

  void add_to(Judgement& judgement) const {
    for (std::size_t i = 0; i < line_.nodes.size(); ++i) {
      const Vector3 tangent = line_.tangent(i);
      const double travel = normal_part(result_[i].displacement, tangent).norm();
      const double error = std::max(position_error(i, tangent), i > 0 ? shape_error(i - 1) : 0);
      judgement.note(strictness_ * error, leap(i, travel), line_.nodes[i].position);
      judgement.travel = std::max(judgement.travel, travel);
    }
  }

 private:
  [[nodiscard]] double position_error(std::size_t node, const Vector3& tangent) const {
    // A lag matters only against the distance over which the forces change.
    const double lag = std::max(position_tolerance.glide, std::min(clearances_[node], line_length_ / 2) / 50);
    return Tolerance{position_tolerance.climb, lag}.ratio(normal_part(errors_[node].displacement, tangent),
                                                          line_.burgers, tangent);
  }

  [[nodiscard]] double shape_error(std::size_t segment) const {
    const Vector3 chord = line_.chord(segment) + result_[segment + 1].displacement - result_[segment].displacement;
    // What a burst of glide does to the boundary layer heals long before growth can bury it.
    const double length = std::max(chord.norm(), burst_ ? plan_.resolution.spacing.finest : 0);
    const Vector3 along = chord.normalized(),
                  turn = (errors_[segment + 1].displacement - errors_[segment].displacement) / length;
    return shape_tolerance.ratio(normal_part(turn, along), line_.burgers, along);
  }

  /// No point of a line may go more than half way to another line, or further than a core radius once they
  /// touch. So no two can pass through each other within a step, nor a line through what it has not yet felt.
  [[nodiscard]] double leap(std::size_t node, double travel) const {
    const Spacing& spacing = plan_.resolution.spacing;
    const double safe =
        std::max(std::min(clearances_[node] / 2, line_.nodes[node].background.leeway), spacing.finest / 2);
    // Ends that grow toward each other meet without moving across their lines.
    const bool is_end = plan_.roles[node] == Role::exit || plan_.roles[node] == Role::carried;
    const double approach = is_end ? result_[node].displacement.head<2>().norm() : 0;
    return std::max(travel / std::min(safe, spacing.coarsest / 2), approach / safe);
  }

  const Line& line_;
  const LinePlan& plan_;
  std::span<const double> clearances_;
  std::span<const NodeChange> result_;
  std::span<const NodeChange> errors_;
  double line_length_;
  double strictness_;
  bool burst_;
};

}  // namespace

double longest_step(const Moment& moment) {
  const Step& step = moment.step();
  constexpr double temperature_change = 10, etch_depth = 2;
  double longest = step.duration * temperature_change / std::abs(step.end_temperature - step.start_temperature);
  if (step.growth_rate() > 0) longest = std::min(longest, std::max(1 / step.growth_rate(), 0.1 * moment.elapsed));
  if (step.growth_rate() < 0) longest = std::min(longest, -etch_depth / step.growth_rate());
  return longest / moment.refine();
}

double first_step(const Step& step) { return 1e-3 * std::min(step.duration, 1 / std::abs(step.growth_rate())); }

StepStart::StepStart(const Network& of_network, const Moment& at_moment, const Setting& in_setting,
                     std::span<const Vector3> held_points, const Focus& focus)
    : network(of_network),
      moment(at_moment),
      setting(in_setting),
      plan(network, moment, setting.line_count, held_points,
           focus.resting(network, moment.stack.cell_size, moment.refine())),
      clearances(clearances_of(network, moment.stack.cell_size)),
      forces(forces_on(network, moment)) {}

std::vector<LineForces> StepStart::forces_on(const Network& lines, const Moment& at) const {
  std::vector<LineForces> found =
      total_forces(lines, {at.stack, *at.media, at.problem->physics.elastic, at.refine(), setting.exit_radius,
                           setting.own_field, setting.firmness, plan.resting});
  for (const LineForces& line : found) {
    if (!std::ranges::all_of(line.forces, [](const Vector3& force) { return force.allFinite(); })) {
      throw std::runtime_error("a force on a line is not a finite number");
    }
  }
  if (at.problem->physics.elastic) add_glide_springs(lines, clearances, at.stack, found);
  return found;
}

TimeStepper::TimeStepper(const Step& step) : proposal_(first_step(step)), guard_(step.duration) {}

void TimeStepper::refocus(const Network& network, const Changes& changes, const Step& step) {
  // An exit that rests is still lifted by the surface, which the nodes under it must not notice.
  constexpr double unnoticed_rise = 5e-4;
  std::vector<std::vector<double>> travels(network.size());
  for (std::size_t line = 0; line < network.size(); ++line) {
    for (std::size_t i = 0; i < changes[line].size(); ++i) {
      travels[line].push_back(normal_part(changes[line][i].displacement, network[line].tangent(i)).norm());
    }
  }
  focus_.observe(network, travels,
                 is_burst(proposal_, step) && proposal_ * std::abs(step.growth_rate()) < unnoticed_rise);
}

StepTaken TimeStepper::advance(Network& network, const Moment& start, double limit, const Setting& setting) {
  const StepStart state(network, start, setting, guard_.held(), focus_);
  begin(state);

  for (;;) {
    check_interruption();
    if (!setting.sheltered) proposal_ = std::min(proposal_, longest_step(start));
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
    for (std::size_t i = 0; i < network.size(); ++i)
      LineJudge(state, i, tried->result[i], tried->error[i], length).add_to(worst);
    const double factor = std::min(step_factor(worst.error), std::max((worst.leap > 1 ? 0.5 : 0.85) / worst.leap, 0.1));
    proposal_ = factor > 1 ? std::max(proposal_, length * factor) : length * factor;
    if (worst.error > 1 || worst.leap > 1) continue;
    accept(*result, length);
    network = std::move(*result);
    if (takes_long_steps()) {
      guard_.observe(network, end.elapsed, worst.travel, worst.trouble);
      refocus(network, tried->result, end.step());
    }
    return {end, length, worst.travel, !guard_.held().empty()};
  }
}

}  // namespace epidis
