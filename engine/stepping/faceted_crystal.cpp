#include <algorithm>

#include "engine/analysis/analysis.h"
#include "engine/core/stopwatch.h"
#include "engine/fields/foci.h"
#include "engine/fields/shape_stress.h"
#include "engine/mobility/vacancy_lattice.h"
#include "engine/stepping/body.h"
#include "engine/stepping/growth.h"
#include "engine/topology/escape.h"
#include "engine/topology/footing.h"

namespace epidis {
namespace {

class FacetedCrystal final : public Body {
 public:
  FacetedCrystal(Journal& journal, const Media& media)
      : journal_(journal),
        problem_(journal.problem()),
        media_(media),
        exit_radius_(2 * finest_width(problem_.sample.cell_size) / problem_.numerics.refine),
        vacancies_(problem_),
        interval_(exit_radius_) {
    if (!journal.has_begun()) journal.begin(analyse_frame(journal.record().lines, journal.stack(), problem_));
  }

  void begin_recipe_step(Network& network, const Moment& now) override {
    fit_to_surface(network, now.stack);
    interval_ = exit_radius_;
    vacancy_time_ = now.elapsed;
    // The journal's stack has no layer that is only about to grow.
    if (now.step_index == 0 && now.elapsed == 0) {
      survey(network, journal_.stack());
      journal_.begin(frame_of(network, journal_.stack()));
    }
  }

  [[nodiscard]] double prepare_step(Network& network, const Moment& now) override {
    const double duration = now.step().duration;
    vacancies_matter_ = vacancies_.matters(network, now.stack, duration);
    // An end keeps to the plane of its facet for a whole step, so it may overshoot an edge by about this much.
    const double for_surface = network.empty() ? INFINITY : exit_radius_ / 4 / surface_speed(now);
    return std::min(for_surface, vacancies_matter_ ? vacancy_interval(duration) : INFINITY);
  }

  [[nodiscard]] bool vacancies_matter() const override { return vacancies_matter_; }

  void diffuse_vacancies(Network& network, const Moment& now, double /*time_step*/) override {
    const double waited = now.elapsed - vacancy_time_;
    if (vacancies_matter_) {
      if (waited < vacancy_interval(now.step().duration) / 2 && now.elapsed < journal_.next_stop()) return;
      vacancies_.advance(network, now.stack, waited);
    }
    vacancy_time_ = now.elapsed;
  }

  void fit_to_surface(Network& network, const Stack& stack) const override {
    // A longer image would take over more of the image force, but reach other facets and lines more often.
    constexpr double mirrored_radii = 4;
    remove_escaped(network, stack);
    settle_ends(network, stack, mirrored_radii * exit_radius_);
  }

  void age_image_stress(Network& network, const Moment& now, double time_step) override {
    const Step& step = now.step();
    const double ramp = std::abs(step.end_temperature - step.start_temperature) / step.duration;
    const double age = time_step * std::max(surface_speed(now) / interval_, ramp * now.refine() / 25);
    for (Line& line : network) {
      for (Node& node : line.nodes) node.image_age += age;
    }
  }

  void update_image_stress(Network& network, const Stack& stack) override {
    const auto is_stale = [&](const Node& node) { return node.image_age >= 1 || node.image_drift.norm() > interval_; };
    const auto is_strained = [](const Slab& slab) { return !slab.stress.isZero(0); };
    if ((problem_.physics.elastic || std::ranges::any_of(stack.slabs, is_strained)) &&
        std::ranges::any_of(network, [&](const Line& line) { return std::ranges::any_of(line.nodes, is_stale); })) {
      adapt_interval(solve(network, stack).hand_to_nodes(network, exit_radius_), stack);
    }
  }

  [[nodiscard]] double exit_radius() const override { return exit_radius_; }
  /// A checkpoint holds no mesh, so one serves this many solves at most.
  [[nodiscard]] bool would_go_on() const override { return solves_ < 4; }

  void pause() override {
    solver_.forget_mesh();
    solves_ = 0;
  }

  void record(Network& network, const Moment& now) override {
    if (now.elapsed == journal_.next_stop()) survey(network, now.stack);
    journal_.settle(now.elapsed, network, now.stack, frame_of(network, now.stack));
  }

  [[nodiscard]] std::vector<Stress> probe_stresses(Network& network) override {
    const std::vector<Vector3>& probes = problem_.output.probes;
    if (probes.empty() && !problem_.steps.empty()) return {};
    const Stack& stack = journal_.stack();
    fit_to_surface(network, stack);
    const ShapeStress stress = solve(network, stack, probes);
    if (problem_.steps.empty()) {
      note_survey(stress, stack);
      journal_.begin(frame_of(network, stack));
    }
    return stress.at(probes);
  }

  [[nodiscard]] std::vector<std::string> warnings() const override { return {}; }

  void transfer(OutputArchive& archive) override { archive(vacancies_, interval_, vacancy_time_, vacancies_matter_); }
  void transfer(InputArchive& archive) override { archive(vacancies_, interval_, vacancy_time_, vacancies_matter_); }

 private:
  /// The first updates come quickly, since the potentials in the cores are not known at the start.
  [[nodiscard]] double vacancy_interval(double duration) const {
    return std::clamp(vacancy_time_ / 2, 1e-5 * duration, 0.02 * duration) / problem_.numerics.refine;
  }

  [[nodiscard]] ShapeStress solve(const Network& network, const Stack& stack, std::span<const Vector3> probes = {}) {
    ShapeStress stress(network, stack, media_, problem_, solver_, probes);
    journal_.tally().coarsened |= stress.coarsened();
    ++solves_;
    return stress;
  }

  /// Below the noise of the mesh, more solves would gain nothing.
  void adapt_interval(double change, const Stack& stack) {
    constexpr double noise = 0.01, share_of_misfit = 0.005;
    double tolerance = noise;
    for (const Slab& slab : stack.slabs) tolerance = std::max(tolerance, share_of_misfit * slab.stress.norm());
    const double refine = problem_.numerics.refine;
    interval_ = std::clamp(interval_ * std::clamp(tolerance / (change * refine), 0.5, 1.5), exit_radius_,
                           std::max(problem_.sample.cell_size / (12 * refine), exit_radius_));
  }

  void survey(Network& network, const Stack& stack) {
    const ScopedTimer timer(journal_.tally().seconds.image_stress);
    const ShapeStress stress = solve(network, stack);
    stress.hand_to_nodes(network, exit_radius_);
    note_survey(stress, stack);
  }

  void note_survey(const ShapeStress& stress, const Stack& stack) {
    journal_.survey() = survey_of(stack, stress.layer_means(), [&](auto points) { return stress.at(points); });
  }

  [[nodiscard]] Frame frame_of(const Network& network, const Stack& stack) const {
    Frame frame = analyse_frame(network, stack, problem_, journal_.record().survey);
    frame.supersaturation = vacancies_.mean_supersaturation();
    return frame;
  }

  Journal& journal_;
  const Problem& problem_;
  const Media& media_;
  double exit_radius_;
  VacancyLattice vacancies_;
  tetra::Solver solver_;
  double interval_;  ///< How far the surface or a line may move between solves.
  double vacancy_time_ = 0;
  bool vacancies_matter_ = false;
  int solves_ = 0;  ///< Since the last pause.
};

}  // namespace

std::unique_ptr<Body> make_faceted_crystal(Journal& journal, const Media& media) {
  return std::make_unique<FacetedCrystal>(journal, media);
}

}  // namespace epidis
