#include "engine/analysis/analysis.h"
#include "engine/fields/image_stress.h"
#include "engine/fields/probes.h"
#include "engine/stepping/body.h"
#include "engine/topology/escape.h"

namespace epidis {
namespace {

class FlatFilm final : public Body {
 public:
  FlatFilm(Journal& journal, const Media& media)
      : journal_(journal),
        problem_(journal.problem()),
        media_(media),
        images_(media, problem_.numerics.refine, problem_.numerics.elastic_solver),
        vacancies_(problem_) {
    if (journal.has_begun()) {
      vacancies_.restore(journal.record().vacancies, journal.stack());
    } else {
      journal.begin(frame_of(journal.record().lines, journal.stack()), vacancies_.state());
    }
  }

  void begin_recipe_step(Network& /*network*/, const Moment& /*now*/) override { images_.restart(); }

  [[nodiscard]] double prepare_step(Network& network, const Moment& now) override {
    vacancies_.prepare(network, now.stack, now.step_index, now.elapsed);
    return vacancies_.longest_step();
  }

  [[nodiscard]] bool vacancies_matter() const override { return vacancies_.matters(); }

  void diffuse_vacancies(Network& network, const Moment& now, double time_step) override {
    vacancies_.advance(network, emissions_of(network, now.stack, problem_.physics, time_step), now.stack, time_step);
  }

  void fit_to_surface(Network& network, const Stack& stack) const override { remove_escaped(network, stack); }

  void age_image_stress(Network& network, const Moment& now, double time_step) override {
    images_.age(network, now.stack, std::abs(now.step().growth_rate()) * time_step);
  }

  void update_image_stress(Network& network, const Stack& stack) override {
    if (problem_.physics.elastic) images_.update(network, stack);
    journal_.tally().coarsened |= images_.coarsened();
  }

  [[nodiscard]] double exit_radius() const override { return images_.exit_radius(); }
  [[nodiscard]] bool would_go_on() const override { return false; }
  void pause() override {}

  void record(Network& network, const Moment& now) override {
    journal_.settle(now.elapsed, network, now.stack, frame_of(network, now.stack), vacancies_.state());
  }

  [[nodiscard]] std::vector<Stress> probe_stresses(Network& network) override {
    const std::vector<Vector3>& points = problem_.output.probes;
    const Stack& stack = journal_.stack();
    ProbeStresses found = dislocation_stress(problem_.physics.elastic ? network : Network(), stack, media_,
                                             problem_.numerics.refine, points, problem_.numerics.elastic_solver);
    journal_.tally().coarsened |= found.coarsened;
    for (std::size_t i = 0; i < points.size(); ++i) found.stresses[i] += stack.slab_at(points[i].z()).stress;
    return std::move(found.stresses);
  }

  [[nodiscard]] std::vector<std::string> warnings() const override { return vacancies_.warnings(); }

  void transfer(OutputArchive& archive) override { archive(images_, vacancies_); }
  void transfer(InputArchive& archive) override { archive(images_, vacancies_); }

 private:
  [[nodiscard]] Frame frame_of(const Network& network, const Stack& stack) const {
    Frame frame = analyse_frame(network, stack, problem_);
    frame.supersaturation = vacancies_.mean_supersaturation(stack);
    return frame;
  }

  Journal& journal_;
  const Problem& problem_;
  const Media& media_;
  ImageStress images_;
  VacancyField vacancies_;
};

}  // namespace

std::unique_ptr<Body> make_flat_film(Journal& journal, const Media& media) {
  return std::make_unique<FlatFilm>(journal, media);
}

}  // namespace epidis
