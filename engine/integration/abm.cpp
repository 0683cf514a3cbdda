#include <algorithm>
#include <cmath>
#include <deque>
#include <stdexcept>

#include "engine/core/quadrature.h"
#include "engine/integration/time_stepper.h"

namespace epidis {
namespace {

constexpr std::size_t order = 4;

/// The nodes' rates of change at one time.
struct Rates {
  double time = 0;  ///< From the start of the step in hand.
  Changes changes;  ///< What they would amount to over the whole step of the recipe.
};

Changes rates_of(const Network& network, const StepPlan& plan, std::span<const LineForces> forces, const Moment& at) {
  std::optional<Changes> changes = euler_step(network, plan, forces, {at, at.step().duration, false});
  if (!changes) throw std::runtime_error("the equations for the nodes' velocities are singular");
  return std::move(*changes);
}

/// The integral from 0 to `length` of the polynomial through the rates, which is Adams's rule for uneven steps.
Changes integral(std::span<const Rates* const> rates, double length, double duration) {
  static const std::vector<QuadraturePoint> rule = gauss_rule(2);
  std::vector<double> times;
  for (const Rates* point : rates) times.push_back(point->time);
  Changes sum = add_scaled(rates.front()->changes, -1, rates.front()->changes);
  for (std::size_t i = 0; i < rates.size(); ++i) {
    double weight = 0;
    for (const auto& [at, share] : rule) weight += share * lagrange(times, i, at * length);
    sum = add_scaled(std::move(sum), weight * length / duration, rates[i]->changes);
  }
  return sum;
}

class AbmStepper final : public TimeStepper {
 public:
  using TimeStepper::TimeStepper;

 private:
  void begin(const StepStart& start) override {
    const auto same_nodes = [](const Line& first, const Line& second) {
      return std::ranges::equal(first.nodes, second.nodes, {}, &Node::position, &Node::position);
    };
    if (!std::ranges::equal(start.network, last_result_, same_nodes) ||
        !std::ranges::equal(start.plan.lines, last_plans_, {}, &LinePlan::roles, &LinePlan::roles)) {
      history_.clear();
    }
    last_plans_ = start.plan.lines;
    history_.push_front({0, rates_of(start.network, start.plan, start.forces, start.moment)});
    if (history_.size() > order) history_.pop_back();
  }

  [[nodiscard]] std::optional<Attempt> attempt(const StepStart& start, const Moment& end,
                                               double length) const override {
    const double duration = end.step().duration;
    std::vector<const Rates*> known;
    known.reserve(order + 1);
    for (const Rates& rates : history_) known.push_back(&rates);
    const Changes predicted = integral(known, length, duration);
    const std::optional<Network> there = moved(start.network, predicted, end);
    if (!there) return std::nullopt;

    const Rates arrival{length, rates_of(*there, start.plan, start.forces_on(*there, end), end)};
    known.insert(known.begin(), &arrival);
    known.resize(std::min(known.size(), order));
    Changes corrected = integral(known, length, duration);

    // Milne's estimate. The tolerances are those of an implicit step's first-order error, and are tightened here
    // because a step at its limit of stability leaves a ripple as large as they allow.
    constexpr double tightening = 100;
    const double weight = tightening * (history_.size() == order ? 19.0 / 270 : 0.5);
    const Changes difference = add_scaled(corrected, -1, predicted);
    return Attempt{std::move(corrected), add_scaled(difference, weight - 1, difference)};
  }

  [[nodiscard]] bool takes_long_steps() const override { return false; }

  [[nodiscard]] double step_factor(double error) const override {
    return std::clamp(0.8 * std::pow(error, -1 / static_cast<double>(history_.size() + 1)), 0.1, 2.0);
  }

  void accept(const Network& result, double length) override {
    last_result_ = result;
    for (Rates& rates : history_) rates.time -= length;
  }

  std::deque<Rates> history_;  ///< The latest first.
  Network last_result_;
  std::vector<LinePlan> last_plans_;
};

}  // namespace

std::unique_ptr<TimeStepper> make_abm_stepper(const Step& step) { return std::make_unique<AbmStepper>(step); }

}  // namespace epidis
