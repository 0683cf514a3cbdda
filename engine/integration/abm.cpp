#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "engine/core/quadrature.h"
#include "engine/integration/time_stepper.h"

namespace epidis {
namespace {

constexpr std::size_t order = 4;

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
    std::vector<std::vector<Role>> roles;
    roles.reserve(start.plan.lines.size());
    for (const LinePlan& plan : start.plan.lines) roles.push_back(plan.roles);
    const auto same_nodes = [](const Line& line, const Polyline& before) {
      return std::ranges::equal(line.nodes, before.points, {}, &Node::position);
    };
    if (!std::ranges::equal(start.network, past_.lines, same_nodes) || roles != past_.roles) past_.rates.clear();
    past_.roles = std::move(roles);
    past_.rates.push_front({0, rates_of(start.network, start.plan, start.forces, start.moment)});
    if (past_.rates.size() > order) past_.rates.pop_back();
  }

  [[nodiscard]] std::optional<Attempt> attempt(const StepStart& start, const Moment& end,
                                               double length) const override {
    const double duration = end.step().duration;
    std::vector<const Rates*> known;
    known.reserve(order + 1);
    for (const Rates& rates : past_.rates) known.push_back(&rates);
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
    const double weight = tightening * (past_.rates.size() == order ? 19.0 / 270 : 0.5);
    const Changes difference = add_scaled(corrected, -1, predicted);
    return Attempt{std::move(corrected), add_scaled(difference, weight - 1, difference)};
  }

  [[nodiscard]] bool takes_long_steps() const override { return false; }

  [[nodiscard]] double step_factor(double error) const override {
    return std::clamp(0.8 * std::pow(error, -1 / static_cast<double>(past_.rates.size() + 1)), 0.1, 2.0);
  }

  void accept(const Network& result, double length) override {
    past_.lines = polylines(result);
    for (Rates& rates : past_.rates) rates.time -= length;
  }

  [[nodiscard]] StepHistory* history() override { return &past_; }

  StepHistory past_;
};

}  // namespace

std::unique_ptr<TimeStepper> make_abm_stepper(const Step& step) { return std::make_unique<AbmStepper>(step); }

}  // namespace epidis
