#include <algorithm>
#include <cmath>

#include "engine/core/geometry.h"
#include "engine/core/parallel.h"
#include "engine/integration/time_stepper.h"

namespace epidis {
namespace {

/// Whether the whole step went much further than the two halves, at the node where they differ most. The line is then
/// held by something stiffer than the equations know, and extrapolation could keep it just short of rest for ever.
bool overshoots(const Network& network, const Cluster& cluster, const Changes& halves, const Changes& difference) {
  constexpr double least_difference = 0.04, share = 0.4;
  double largest = least_difference;
  bool result = false;
  for (const std::size_t line : cluster.lines) {
    for (std::size_t node = 0; node < halves[line].size(); ++node) {
      const Vector3 tangent = network[line].tangent(node);
      const Vector3 excess = -normal_part(difference[line][node].displacement, tangent);
      if (excess.norm() <= largest) continue;
      largest = excess.norm();
      const Vector3 moved = normal_part(halves[line][node].displacement, tangent);
      result = excess.dot(moved) > share * moved.squaredNorm();
    }
  }
  return result;
}

std::optional<Changes> in_halves(const StepStart& start, double length) {
  const Moment middle = start.moment.at(start.moment.elapsed + length / 2);
  const std::optional<Changes> first = euler_step(start.network, start.plan, start.forces, {start.moment, length / 2});
  const std::optional<Network> halfway = first ? moved(start.network, *first, middle) : std::nullopt;
  if (!first || !halfway) return std::nullopt;
  std::optional<Changes> second =
      euler_step(*halfway, start.plan, start.forces_on(*halfway, middle), {middle, length / 2});
  return second ? std::optional(add_scaled(std::move(*second), 1, *first)) : std::nullopt;
}

class ImplicitStepper final : public TimeStepper {
 public:
  using TimeStepper::TimeStepper;

 private:
  [[nodiscard]] std::optional<Attempt> attempt(const StepStart& start, const Moment& /*end*/,
                                               double length) const override {
    std::optional<Changes> whole, both;
    for_each_index(2, [&](std::size_t part) {
      if (part == 0) both = in_halves(start, length);
      if (part == 1) whole = euler_step(start.network, start.plan, start.forces, {start.moment, length});
    });
    if (!both || !whole) return std::nullopt;

    const Changes& halves = *both;
    Changes difference = add_scaled(halves, -1, *whole);
    Changes result = add_scaled(halves, 1, difference);
    for (const Cluster& cluster : start.plan.clusters) {
      if (!overshoots(start.network, cluster, halves, difference)) continue;
      for (const std::size_t line : cluster.lines) result[line] = halves[line];
    }
    return Attempt{std::move(result), std::move(difference)};
  }

  [[nodiscard]] bool takes_long_steps() const override { return true; }

  [[nodiscard]] double step_factor(double error) const override {
    // A step mostly fails on a quick relaxation, whose error falls much more slowly than the square of the step.
    return error > 1 ? std::max(0.5 / error, 0.1) : std::min(0.85 / std::sqrt(error), 2.5);
  }
};

}  // namespace

std::unique_ptr<TimeStepper> make_implicit_stepper(const Step& step) { return std::make_unique<ImplicitStepper>(step); }

}  // namespace epidis
