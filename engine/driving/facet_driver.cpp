#include <algorithm>
#include <optional>

#include "engine/analysis/analysis.h"
#include "engine/core/interruption.h"
#include "engine/core/stopwatch.h"
#include "engine/driving/driver.h"
#include "engine/driving/facet_motion.h"
#include "engine/driving/working_state.h"
#include "engine/fields/foci.h"
#include "engine/fields/shape_stress.h"
#include "engine/mobility/vacancy_lattice.h"

namespace epidis {
namespace {

/// A checkpoint holds no mesh, so one serves this many solves at most.
constexpr int solves_per_advance = 4;

/// The root mean square of what the last solve did to the force per length, over |b|.
double change_at_solve(const Network& network) {
  double squares = 0, count = 0;
  for (const Line& line : network) {
    for (const Node& node : line.nodes) squares += node.image_change.squaredNorm();
    count += static_cast<double>(line.nodes.size());
  }
  return std::sqrt(squares / std::max(count, 1.0));
}

class FacetDriver final : public Driver {
 public:
  explicit FacetDriver(Journal& journal)
      : journal_(journal),
        problem_(journal.problem()),
        media_(problem_),
        exit_radius_(2 * finest_width(problem_.sample.cell_size) / problem_.numerics.refine),
        network_(journal.record().lines),
        vacancies_(problem_),
        interval_(exit_radius_) {
    if (!journal.has_begun()) journal.begin(analyse_frame(network_, journal.stack(), problem_));
  }

  void advance() override {
    if (!motion_) return begin_step();
    std::optional<ShapeStress> stress;
    const double stop = journal_.next_stop();
    for (int solve = 0; solve < solves_per_advance && motion_->now().elapsed < stop; ++solve) {
      move_until_stale(stop);
      stress.emplace(solve_for(motion_->now().stack));
      adapt_interval();
    }
    solver_.forget_mesh();
    const Moment now = motion_->now();
    journal_.settle(now.elapsed, network_, now.stack, surveyed_frame(*stress, now.stack));
    if (journal_.record().step != now.step_index) motion_.reset();
  }

  [[nodiscard]] std::string save() override { return write_working_state(media_, *this); }
  void restore(const std::string& working_state) override { read_working_state(working_state, media_, *this); }

  template <class Archive>
  void serialize(Archive& archive) {
    bool in_step = motion_.has_value();
    archive(network_, vacancies_, interval_, vacancy_time_, has_solved_, in_step);
    if (in_step && !motion_) motion_.emplace(journal_moment(), exit_radius_);
    if (motion_) archive(*motion_);
  }

  [[nodiscard]] std::vector<Stress> probe_stresses() override {
    const std::vector<Vector3>& probes = problem_.output.probes;
    if (probes.empty() && !problem_.steps.empty()) return {};
    const Stack& stack = journal_.stack();
    settle_on_facets(network_, stack, exit_radius_);
    const ShapeStress stress(network_, stack, media_, problem_, solver_, probes);
    journal_.tally().coarsened |= stress.coarsened();
    if (problem_.steps.empty()) journal_.begin(surveyed_frame(stress, stack));
    return stress.at(probes);
  }

  [[nodiscard]] std::vector<std::string> warnings() const override { return {}; }

 private:
  [[nodiscard]] Moment journal_moment() const {
    return {problem_, media_, journal_.record().step, journal_.record().elapsed};
  }

  void begin_step() {
    const Moment start = journal_moment();
    motion_.emplace(start, exit_radius_);
    motion_->prepare(network_);
    interval_ = exit_radius_;
    vacancy_time_ = start.elapsed;
    if (std::exchange(has_solved_, true)) return;
    // The journal's stack has no layer that is only about to grow.
    const ShapeStress stress = solve_for(journal_.stack());
    solver_.forget_mesh();
    if (start.step_index == 0 && start.elapsed == 0) journal_.begin(surveyed_frame(stress, journal_.stack()));
  }

  /// Until the stress that the nodes carry is out of date, or the time is `stop`.
  void move_until_stale(double stop) {
    constexpr int most_steps = 2000;
    const double temperature_change = 25 / problem_.numerics.refine, temperature = motion_->now().stack.temperature;
    double travel = 0;
    for (int step = 0; step < most_steps && motion_->now().elapsed < stop; ++step) {
      check_interruption();
      const double due = next_vacancy_time();
      travel += motion_->step(network_, std::min(stop, due), journal_.tally());
      const Moment& now = motion_->now();
      if (now.elapsed == due || (std::isfinite(due) && now.elapsed == stop)) {
        vacancies_.advance(network_, now.stack, now.elapsed - std::exchange(vacancy_time_, now.elapsed));
      }
      if (!std::isfinite(due)) vacancy_time_ = now.elapsed;
      if (network_.empty() || (!problem_.physics.elastic && !is_strained(now.stack))) continue;
      if (std::max(travel, farthest_drift(network_)) >= interval_) return;
      if (std::abs(now.stack.temperature - temperature) > temperature_change) return;
    }
  }

  [[nodiscard]] static bool is_strained(const Stack& stack) {
    return std::ranges::any_of(stack.slabs, [](const Slab& slab) { return !slab.stress.isZero(0); });
  }

  /// The first updates come quickly, since the potentials in the cores are not known at the start.
  [[nodiscard]] double next_vacancy_time() const {
    const Moment& now = motion_->now();
    const double duration = now.step().duration;
    if (!vacancies_.matters(network_, now.stack, duration)) return INFINITY;
    return vacancy_time_ + std::clamp(vacancy_time_ / 2, 1e-5 * duration, 0.02 * duration) / problem_.numerics.refine;
  }

  [[nodiscard]] ShapeStress solve_for(const Stack& stack) {
    const ScopedTimer timer(journal_.tally().seconds.image_stress);
    ShapeStress stress(network_, stack, media_, problem_, solver_);
    stress.hand_to_nodes(network_, exit_radius_);
    journal_.tally().coarsened |= stress.coarsened();
    return stress;
  }

  /// Below the noise of the mesh, more solves would gain nothing.
  void adapt_interval() {
    constexpr double noise = 0.01, share_of_misfit = 0.005;
    double tolerance = noise;
    for (const Slab& slab : motion_->now().stack.slabs)
      tolerance = std::max(tolerance, share_of_misfit * slab.stress.norm());
    const double refine = problem_.numerics.refine, change = change_at_solve(network_) * refine;
    interval_ = std::clamp(interval_ * std::clamp(tolerance / change, 0.5, 1.5), exit_radius_,
                           std::max(problem_.sample.cell_size / (12 * refine), exit_radius_));
  }

  [[nodiscard]] Frame surveyed_frame(const ShapeStress& stress, const Stack& stack) {
    const ScopedTimer timer(journal_.tally().seconds.image_stress);
    journal_.survey() = survey_of(stack, stress.layer_means(), [&](auto points) { return stress.at(points); });
    Frame frame = analyse_frame(network_, stack, problem_, journal_.survey());
    frame.supersaturation = vacancies_.mean_supersaturation();
    return frame;
  }

  Journal& journal_;
  const Problem& problem_;
  Media media_;
  double exit_radius_;
  Network network_;
  VacancyLattice vacancies_;
  tetra::Solver solver_;
  std::optional<FacetMotion> motion_;  ///< For the step of the recipe that is under way.
  double interval_;                    ///< How far the surface or a line may move between solves.
  double vacancy_time_ = 0;
  bool has_solved_ = false;
};

}  // namespace

std::unique_ptr<Driver> make_facet_driver(Journal& journal) { return std::make_unique<FacetDriver>(journal); }

}  // namespace epidis
