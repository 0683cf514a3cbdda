#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "engine/integration/euler_step.h"
#include "engine/integration/focus.h"
#include "engine/integration/stall_guard.h"
#include "engine/network/neighbours.h"

namespace epidis {

/// What a time step did.
struct StepTaken {
  Moment end;
  double length = 0;                 ///< A burst of glide can take less time than shows in that of `end`.
  double travel = 0;                 ///< The farthest that the surface or any line moved.
  bool held = false;                 ///< Whether the `StallGuard` stopped any glide.
  std::optional<Vector3> trouble{};  ///< What keeps the next step from being much longer, if anything does.
};

/// What the lines of a time step need to know of the whole cell.
struct Setting {
  double exit_radius = 0;  ///< See `ImageStress`.
  std::size_t line_count = 1;
  OwnField* own_field = nullptr;  ///< See `Surroundings`.
  double firmness = 1;
  bool sheltered = false;  ///< The lines are known to feel no change, so `longest_step` does not apply.
  bool partial = false;    ///< They are pieces of those that other steps move.
};

/// What all attempts at one time step share.
struct StepStart {
  StepStart(const Network& of_network, const Moment& at_moment, const Setting& in_setting,
            std::span<const Vector3> held_points, const Focus& focus, const Pacing& pacing);

  /// Throws `std::runtime_error` if a force is not finite.
  [[nodiscard]] std::vector<LineForces> forces_on(const Network& lines, const Moment& at) const;

  const Network& network;
  const Moment& moment;
  const Setting& setting;
  StepPlan plan;
  Clearances clearances;
  std::vector<LineForces> forces;
};

/// The nodes' rates of change at one time.
struct Rates {
  double time = 0;  ///< From the start of the step in hand.
  Changes changes;  ///< What they would amount to over the whole step of the recipe.
};

/// What a multistep method knows of earlier steps. It holds while the nodes stay as the last step left them.
struct StepHistory {
  std::deque<Rates> rates;  ///< The latest first.
  std::vector<Polyline> lines;
  std::vector<std::vector<Role>> roles;
};

/// Adapts the time step to the error of an integration scheme. Make a new one for each step of the recipe.
class TimeStepper {
 public:
  explicit TimeStepper(const Step& step);
  TimeStepper(const TimeStepper&) = delete;
  TimeStepper& operator=(const TimeStepper&) = delete;
  virtual ~TimeStepper() = default;

  /// Moves the lines by one time step from `start`, to the time `limit` at the latest.
  /// Throws `std::runtime_error` if no step is short enough, or a force is not finite.
  StepTaken advance(Network& network, const Moment& start, double limit, const Setting& setting);

  /// The length that the next step will be tried with.
  [[nodiscard]] double proposal() const { return proposal_; }
  [[nodiscard]] Focus& focus() { return focus_; }
  /// For steps that were `partial`, if no others follow: see `StallGuard::observe`.
  void look_for_stall(const Network& whole, double time) { guard_.observe(whole, time); }
  /// Goes on from where `other` is, with some of its lines.
  void follow(const TimeStepper& other) {
    proposal_ = other.proposal_;
    guard_ = other.guard_;
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(proposal_, guard_, focus_);
    if (StepHistory* past = history()) archive(*past);
  }

 protected:
  struct Attempt {
    Changes result;
    Changes error;  ///< Its displacements are held to the tolerances.
  };

 private:
  virtual void begin(const StepStart& /*start*/) {}
  /// Returns nothing if the step is too long to solve.
  [[nodiscard]] virtual std::optional<Attempt> attempt(const StepStart& start, const Moment& end,
                                                       double length) const = 0;
  /// By how much to lengthen a step that had this error, relative to the tolerance.
  [[nodiscard]] virtual double step_factor(double error) const = 0;
  /// Whether steps that change next to nothing are a sign of trouble.
  [[nodiscard]] virtual bool takes_long_steps() const = 0;
  [[nodiscard]] virtual StepHistory* history() { return nullptr; }
  virtual void accept(const Network& /*result*/, double /*length*/) {}

  double proposal_;
  StallGuard guard_;
  Focus focus_;
};

/// The longest time step that starts at `moment`. An estimate of error sees only a few moments of a step, so it could
/// miss a threshold crossed late in one, or a line that an etch lays bare.
[[nodiscard]] double longest_step(const Moment& moment);

/// The length that the first time step of `step` is tried with.
[[nodiscard]] double first_step(const Step& step);

/// Linearly implicit, and of second order: one Euler step and two of half the length give both the error and, by
/// extrapolation, the result.
[[nodiscard]] std::unique_ptr<TimeStepper> make_implicit_stepper(const Step& step);

/// The paper's explicit Adams–Bashforth–Moulton predictor and corrector, of fourth order. It starts as the
/// Euler–trapezoid method, and again whenever the nodes change.
[[nodiscard]] std::unique_ptr<TimeStepper> make_abm_stepper(const Step& step);

[[nodiscard]] inline std::unique_ptr<TimeStepper> make_stepper(Integrator integrator, const Step& step) {
  return integrator == Integrator::abm ? make_abm_stepper(step) : make_implicit_stepper(step);
}

}  // namespace epidis
