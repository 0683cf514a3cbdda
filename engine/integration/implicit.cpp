#include <algorithm>
#include <cmath>

#include "engine/integration/time_stepper.h"

namespace epidis {
namespace {

class ImplicitStepper final : public TimeStepper {
 public:
  using TimeStepper::TimeStepper;

 private:
  [[nodiscard]] std::optional<Attempt> attempt(const StepStart& start, const Moment& end,
                                               double length) const override {
    const std::optional<Changes> whole = euler_step(start.network, start.plan, start.forces, {start.moment, length});
    if (!whole || !moved(start.network, *whole, end)) return std::nullopt;

    const Moment middle = start.moment.at(start.moment.elapsed + length / 2);
    const std::optional<Changes> first =
        euler_step(start.network, start.plan, start.forces, {start.moment, length / 2});
    if (!first) return std::nullopt;
    const std::optional<Network> halfway = moved(start.network, *first, middle);
    if (!halfway) return std::nullopt;
    std::optional<Changes> second =
        euler_step(*halfway, start.plan, start.forces_on(*halfway, middle), {middle, length / 2});
    if (!second) return std::nullopt;

    const Changes halves = add_scaled(std::move(*second), 1, *first);
    Changes difference = add_scaled(halves, -1, *whole);
    return Attempt{add_scaled(halves, 1, difference), std::move(difference)};
  }

  [[nodiscard]] double step_factor(double error) const override {
    // A step mostly fails on a quick relaxation, whose error falls much more slowly than the square of the step.
    return error > 1 ? std::max(0.5 / error, 0.1) : std::min(0.85 / std::sqrt(error), 2.5);
  }
};

}  // namespace

std::unique_ptr<TimeStepper> make_implicit_stepper(const Step& step) { return std::make_unique<ImplicitStepper>(step); }

}  // namespace epidis
